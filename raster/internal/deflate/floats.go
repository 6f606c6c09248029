package deflate

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// Measured floats repeat nothing, so searching for matches, which is most of a compressor's time, finds
// only the runs in their top bytes. This writes a zlib stream (RFCs 1950 and 1951) of one Huffman
// block, with such runs and no other match. The code comes from a sample of the rows.

const (
	// longestCode lets four codes join the bits that are left over in one word, above the four that hold a length.
	longestCode = 13
	// longestRun is the longest match, in words.
	longestRun = longestMatch / 8
	// One in this many rows is counted.
	sampling = 13
)

// code holds bits to send at its top, the first lowest, and their number in its lowest byte.
// So it is appended by a shift and an or, without being taken apart.
type code uint64

func codeOf(bits uint64, length uint) code { return code(bits<<(64-length) | uint64(length)) }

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
	lengths := codeLengths(&f.counts)
	next, total := 0, 0
	for length := 1; length <= longestCode; length, next = length+1, 2*next {
		for symbol := range lengths {
			if lengths[symbol] == length {
				f.codes[symbol] = codeOf(uint64(bits.Reverse16(uint16(next))>>(16-length)), uint(length))
				next, total = next+1, total+length*f.counts[symbol]
			}
		}
	}
	return float64(total) / float64(8*seen)
}

// codeLengths raises the rarest symbols' counts until Huffman's construction gives no code over the longest.
func codeLengths(counts *[symbols]int) (lengths [symbols]int) {
	const symbolBits = 9
	var leaves, weights [symbols]int
	total := 0
	for symbol, count := range counts {
		leaves[symbol], total = count<<symbolBits|symbol, total+count
	}
	slices.Sort(leaves[:])
	for least := max(1, total>>longestCode); ; least *= 2 {
		for i, leaf := range leaves {
			weights[i] = max(leaf>>symbolBits, least)
		}
		if depths := huffmanDepths(&weights); slices.Max(depths[:symbols]) <= longestCode {
			for i, leaf := range leaves {
				lengths[leaf%(1<<symbolBits)] = depths[i]
			}
			return lengths
		}
	}
}

// huffmanDepths takes the leaves' weights in order. The nodes are those leaves and then their joins, which also come in order of weight.
func huffmanDepths(leaves *[symbols]int) (depths [2*symbols - 1]int) {
	var weights, parents [len(depths)]int
	copy(weights[:], leaves[:])
	leaf, join := 0, symbols
	for node := symbols; node < len(depths); node++ {
		for range 2 {
			lightest := &join
			if leaf < symbols && (join == node || weights[leaf] <= weights[join]) {
				lightest = &leaf
			}
			parents[*lightest], weights[node] = node, weights[node]+weights[*lightest]
			*lightest++
		}
	}
	for node := len(depths) - 2; node >= 0; node-- {
		depths[node] = depths[parents[node]] + 1
	}
	return depths
}

// position is a place in the output: a byte, and the bits that it has so far, at the top of held.
// It is small enough to stay in registers.
type position struct {
	at, count uint
	held      code
}

// put adds up to 52 bits at the top of a word. It stores a whole word each time, so the output needs one to spare.
func (f *FloatCoder) put(p position, top code, length uint) position {
	held, count := p.held>>(length%64)|top, p.count+length
	binary.LittleEndian.PutUint64(f.out[p.at:p.at+8], uint64(held>>(-count%64)))
	return position{p.at + count/8, count % 8, held}
}

// putBits adds up to 15 bits.
func (f *FloatCoder) putBits(p position, bits uint64, length uint) position {
	return f.put(p, codeOf(bits, length), length)
}

func (f *FloatCoder) putRun(w position, words int) position {
	symbol, extra, extraBits := runSymbol(words)
	w = f.put(w, f.codes[symbol], f.codes[symbol].length())
	return f.putBits(w, extra, extraBits+1) // the last bit, 0, is the distance 1
}

// putHeader starts the stream, and sends each code's length in four bits.
func (f *FloatCoder) putHeader() (w position) {
	const zlibMethod, zlibFastest, lastDynamicBlock, distances = 0x78, 0x01, dynamicBlock<<1 | 1, 2
	w = f.putBits(f.putBits(w, zlibMethod, 8), zlibFastest, 8)
	w = f.putBits(w, lastDynamicBlock|(symbols-257)<<3|(distances-1)<<8, 13)
	w = f.putBits(w, lengthSymbols-4, 4+3*3) // no length is repeated
	for range lengthSymbols - 3 {
		w = f.putBits(w, 4, 3)
	}
	for _, c := range append(f.codes[:], 1, 1) {
		w = f.putBits(w, uint64(bits.Reverse8(uint8(c.length()))>>4), 4)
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
		a, b, c, d := f.codes[rest[0]], f.codes[rest[1]], f.codes[rest[2]], f.codes[rest[3]]
		w = f.put(w, ((a>>b.length()|b)>>c.length()|c)>>d.length()|d, (a + b + c + d).length())
		a, b, c, d = f.codes[rest[4]], f.codes[rest[5]], f.codes[rest[6]], f.codes[rest[7]]
		w = f.put(w, ((a>>b.length()|b)>>c.length()|c)>>d.length()|d, (a + b + c + d).length())
	}
	if run > 0 {
		w = f.putRun(w, run)
	}
	w = f.putBits(f.put(w, f.codes[endOfBlock], f.codes[endOfBlock].length()), 0, 7)
	checksum := newAdler()
	checksum.add(raw)
	return binary.BigEndian.AppendUint32(f.out[:w.at], checksum.sum())
}
