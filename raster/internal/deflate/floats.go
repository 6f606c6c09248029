package deflate

import (
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"
)

// Measured floats repeat nothing, so searching for matches, which is most of a compressor's time, finds
// only the runs in their top bytes. This writes a zlib stream (RFCs 1950 and 1951) of one Huffman
// block, with such runs and no other match. The code comes from a sample of the rows.

const (
	// longestCode lets four codes join the bits that are left over in one word.
	longestCode = 14
	// longestRun is the longest match, in words.
	longestRun = longestMatch / 8
	// One in this many rows is counted.
	sampling = 7
)

// code is a Huffman code's bits, in the order that they are sent, over a byte that holds their number.
type code uint32

func (c code) length() uint { return uint(c & 63) }

// FloatCoder codes one block at a time.
type FloatCoder struct {
	counts [symbols]int
	codes  [symbols]code
	out    []byte
}

// repeats reports whether a word is one byte eight times, which the word before ended in.
func repeats(word, before uint64) bool { return word == word<<8|before>>56 }

// runSymbol splits a match's length into its symbol and its extra bits.
func runSymbol(words int) (symbol int, extra uint64, extraBits uint) {
	length := 8*words - 3
	if length < 8 {
		return endOfBlock + 1 + length, 0, 0
	}
	extraBits = uint(bits.Len(uint(length)) - 3)
	return endOfBlock + 1 + 4*int(extraBits) + length>>extraBits, uint64(length & (1<<extraBits - 1)), extraBits
}

// Study chooses the code, and returns about what share of its size the block will keep. Rows are whole words.
func (f *FloatCoder) Study(raw []byte, rowBytes int) (share float64) {
	f.counts = [symbols]int{}
	seen := 0
	for start := 0; start < len(raw); start += sampling * rowBytes {
		row, before, run := raw[start:][:rowBytes], uint64(0), 0
		for seen += rowBytes; len(row) >= 8; row = row[8:] {
			word := binary.LittleEndian.Uint64(row)
			continues := repeats(word, before)
			before = word
			if run > 0 && (!continues || run == longestRun) {
				symbol, _, _ := runSymbol(run)
				f.counts[symbol]++
				run = 0
			}
			if continues {
				run++
				continue
			}
			for _, b := range row[:8] {
				f.counts[b]++
			}
		}
	}
	lengths := codeLengths(f.counts[:], 1)
	for least := 2; slices.Max(lengths) > longestCode; least *= 2 {
		lengths = codeLengths(f.counts[:], least)
	}
	next, total := 0, 0
	for length := 1; length <= longestCode; length, next = length+1, 2*next {
		for symbol := range lengths {
			if lengths[symbol] == length {
				f.codes[symbol] = code(bits.Reverse16(uint16(next))>>(16-length))<<8 | code(length)
				next, total = next+1, total+length*f.counts[symbol]
			}
		}
	}
	return float64(total) / float64(8*seen)
}

// codeLengths is Huffman's construction, with every count raised to at least the least.
func codeLengths(counts []int, least int) []int {
	leaves := make([]int, len(counts))
	for symbol := range leaves {
		leaves[symbol] = symbol
	}
	slices.SortStableFunc(leaves, func(a, b int) int { return cmp.Compare(counts[a], counts[b]) })
	// The nodes are the sorted leaves and then their joins, which also come in order of weight.
	weights, parents := make([]int, len(leaves), 2*len(leaves)), make([]int, 2*len(leaves)-1)
	for i, symbol := range leaves {
		weights[i] = max(counts[symbol], least)
	}
	leaf, join := 0, len(leaves)
	lightest := func() (weight int) {
		next := &join
		if leaf < len(leaves) && (join == len(weights) || weights[leaf] <= weights[join]) {
			next = &leaf
		}
		parents[*next], weight = len(weights), weights[*next]
		*next++
		return weight
	}
	for len(weights) < len(parents) {
		weight := lightest() + lightest()
		weights = append(weights, weight)
	}
	depths, lengths := make([]int, len(parents)), make([]int, len(leaves))
	for node := len(parents) - 2; node >= 0; node-- {
		depths[node] = depths[parents[node]] + 1
	}
	for i, symbol := range leaves {
		lengths[symbol] = depths[i]
	}
	return lengths
}

// position is a place in the output: a byte, and the bits that it holds so far. It is small enough to stay in registers.
type position struct {
	at, count uint
	held      uint64
}

// put adds up to 56 bits. It stores a whole word each time, so the output needs one to spare.
func (f *FloatCoder) put(p position, value uint64, length uint) position {
	held, count := p.held|value<<(p.count&63), p.count+length
	binary.LittleEndian.PutUint64(f.out[p.at:p.at+8], held)
	return position{p.at + count/8, count % 8, held >> (count & 56)}
}

func (f *FloatCoder) putRun(w position, words int) position {
	symbol, extra, extraBits := runSymbol(words)
	c := f.codes[symbol]
	return f.put(w, uint64(c>>8)|extra<<c.length(), c.length()+extraBits+1) // the last bit, 0, is the distance 1
}

// putHeader starts the stream, and sends each code's length in four bits.
func (f *FloatCoder) putHeader() (w position) {
	const zlibFastest, lastDynamicBlock, distances = 0x0178, dynamicBlock<<1 | 1, 2
	w = f.put(w, zlibFastest, 16)
	w = f.put(w, lastDynamicBlock|(symbols-257)<<3|(distances-1)<<8|(lengthSymbols-4)<<13, 17)
	w = f.put(w, 0, 3*3) // no length is repeated
	for range lengthSymbols - 3 {
		w = f.put(w, 4, 3)
	}
	for _, c := range append(f.codes[:], 1, 1) {
		w = f.put(w, uint64(bits.Reverse8(uint8(c.length()))>>4), 4)
	}
	return w
}

// Deflate codes whole words, with the code that Study chose. The result holds until the next call.
func (f *FloatCoder) Deflate(raw []byte) []byte {
	if most := len(raw)*longestCode/8 + symbols; len(f.out) < most {
		f.out = make([]byte, most)
	}
	w, run := f.putHeader(), 0
	before := ^binary.LittleEndian.Uint64(raw) << 56 // so that nothing repeats at the start
	for rest := raw; len(rest) >= 8; rest = rest[8:] {
		word := binary.LittleEndian.Uint64(rest)
		continues := repeats(word, before)
		before = word
		if run > 0 && (!continues || run == longestRun) {
			w, run = f.putRun(w, run), 0
		}
		if continues {
			run++
			continue
		}
		for range 2 {
			a, b, c, d := f.codes[uint8(word)], f.codes[uint8(word>>8)], f.codes[uint8(word>>16)], f.codes[uint8(word>>24)]
			joined := ((uint64(d>>8)<<c.length()|uint64(c>>8))<<b.length()|uint64(b>>8))<<a.length() | uint64(a>>8)
			w, word = f.put(w, joined, (a+b+c+d).length()), word>>32
		}
	}
	if run > 0 {
		w = f.putRun(w, run)
	}
	w = f.put(w, uint64(f.codes[endOfBlock]>>8), f.codes[endOfBlock].length()+7)
	checksum := newAdler()
	checksum.add(raw)
	return binary.BigEndian.AppendUint32(f.out[:w.at], checksum.sum())
}
