package deflate

import (
	"bytes"
	"encoding/binary"
	"slices"
)

// The kinds of blocks.
const storedBlock, fixedBlock, dynamicBlock = 0, 1, 2

var (
	fixedSymbols   = slices.Concat(bytes.Repeat([]byte{8}, 144), bytes.Repeat([]byte{9}, 112), bytes.Repeat([]byte{7}, 24), bytes.Repeat([]byte{8}, 8))
	fixedDistances = bytes.Repeat([]byte{5}, 32)
	lengthOrder    = [lengthSymbols]int{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}
)

func (r *Reader) readBlockHeader() error {
	r.last = r.take(1) == 1
	switch r.take(2) {
	case storedBlock:
		r.skipToByte()
		r.stored, r.step = r.take(16), (*Reader).readStored
		if r.stored^r.take(16) == 0xffff {
			return nil
		}
	case fixedBlock:
		return r.useCodes(fixedSymbols, fixedDistances)
	case dynamicBlock:
		return r.readCodes()
	}
	return ErrCorrupt
}

func (r *Reader) readStored() error {
	r.returnBytes()
	// At least one byte is taken, so that a stream that ends here is found to be cut short.
	count := min(r.stored, max(r.filled-r.next, 1), outputSize-r.made)
	copy(r.output[r.made:], r.input[r.next:][:count])
	r.made, r.next, r.stored = r.made+count, r.next+count, r.stored-count
	if r.stored == 0 {
		r.endBlock()
	}
	return nil
}

// readCodes reads the lengths of a block's two codes, which are sent in a third.
func (r *Reader) readCodes() error {
	symbolCount, distanceCount, sent := r.take(5)+endOfBlock+1, r.take(5)+1, r.take(4)+4
	var third [lengthSymbols]uint8
	for _, symbol := range lengthOrder[:sent] {
		third[symbol] = uint8(r.take(3))
	}
	if symbolCount > symbols || distanceCount > distanceSymbols || !r.symbols.build(third[:], meaningOfSymbol) {
		return ErrCorrupt
	}
	const repeatLast, fewZeros, manyZeros = 16, 17, 18
	var all [symbols + distanceSymbols]uint8
	for i, end := uint(0), symbolCount+distanceCount; i < end; {
		e := r.symbols.first(r.peek())
		r.take(e.taken())
		length, times := uint8(e.value()), uint(1)
		switch {
		case e&invalid != 0, length == repeatLast && i == 0:
			return ErrCorrupt
		case length == repeatLast:
			length, times = all[i-1], 3+r.take(2)
		case length == fewZeros:
			length, times = 0, 3+r.take(3)
		case length == manyZeros:
			length, times = 0, 11+r.take(7)
		}
		if i+times > end {
			return ErrCorrupt
		}
		for range times {
			all[i] = length
			i++
		}
	}
	return r.useCodes(all[:symbolCount], all[symbolCount:][:distanceCount])
}

func (r *Reader) useCodes(ofSymbols, ofDistances []uint8) error {
	if !r.symbols.build(ofSymbols, meaningOfSymbol) || !r.distances.build(ofDistances, meaningOfDistance) {
		return ErrCorrupt
	}
	r.step = (*Reader).readSymbols
	return nil
}

// readSymbols decodes while the input surely holds a whole symbol, and past that one at a time.
func (r *Reader) readSymbols() error {
	const margin = 16
	if r.next+margin < r.filled {
		return r.decode(r.filled-margin, outputSize-slack)
	}
	return r.decode(r.next+1, r.made+1)
}

// For a pattern of fewer than eight bytes: what multiplies it into a word, and the bytes of its whole repeats there.
var (
	repeaters = [8]uint64{1: 0x0101010101010101, 0x0001000100010001, 1 | 1<<24 | 1<<48, 1 | 1<<32, 1 | 1<<40, 1 | 1<<48, 1 | 1<<56}
	periods   = [8]uint{1: 8, 8, 6, 8, 5, 6, 7}
)

// decode is the inner loop. It keeps the state in registers, and its remainders spare the checks of bounds.
func (r *Reader) decode(inputEnd, outputEnd uint) (err error) {
	held, count, next, made := r.held, r.count, r.next, r.made
	for next < inputEnd && made < outputEnd {
		held |= binary.LittleEndian.Uint64(r.input[next%inputSize:]) << (count % 64)
		next, count = next+(63-count)/8, count|56
		e := r.symbols.first(held)
		if e&literal != 0 {
			for range 56 / firstBits {
				r.output[made%outputSize] = byte(e.value())
				held, count, made = held>>e.taken(), count-e.taken(), made+1
				if e = r.symbols.first(held); e&literal == 0 || made >= outputEnd {
					break
				}
			}
			continue
		}
		if e&(longer|ending|invalid) != 0 {
			if e&longer != 0 {
				e = r.symbols.second(e, held)
			}
			if e&literal != 0 {
				r.output[made%outputSize] = byte(e.value())
				held, count, made = held>>e.taken(), count-e.taken(), made+1
				continue
			}
			if e&(ending|invalid) != 0 {
				held, count = held>>e.taken(), count-e.taken()
				if e&invalid != 0 {
					err = ErrCorrupt
				}
				r.endBlock()
				break
			}
		}
		length := e.plusExtra(held)
		held, count = held>>e.taken(), count-e.taken()
		if e = r.distances.first(held); e&longer != 0 {
			e = r.distances.second(e, held)
		}
		distance := e.plusExtra(held)
		held, count = held>>e.taken(), count-e.taken()
		if e&invalid != 0 || distance > made {
			err = ErrCorrupt
			break
		}
		word, to := binary.LittleEndian.Uint64(r.output[(made-distance)%outputSize:]), made
		made += length
		if distance < 8 {
			word = word & (1<<(8*distance%64) - 1) * repeaters[distance]
			for ; to < made; to += periods[distance] {
				binary.LittleEndian.PutUint64(r.output[to%outputSize:], word)
			}
			continue
		}
		binary.LittleEndian.PutUint64(r.output[to%outputSize:], word)
		for to += 8; to < made; to += 8 {
			binary.LittleEndian.PutUint64(r.output[to%outputSize:], binary.LittleEndian.Uint64(r.output[(to-distance)%outputSize:]))
		}
	}
	r.held, r.count, r.next, r.made = held, count, next, made
	return err
}
