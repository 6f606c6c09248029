package deflate

import "math/bits"

// The alphabets of RFC 1951.
const (
	endOfBlock      = 256
	symbols         = 286 // literals, the end of a block, and the lengths of matches
	distanceSymbols = 30
	lengthSymbols   = 19 // in which a header sends the lengths of codes
	longestMatch    = 258
	farthestMatch   = 1 << 15
	mostCodeBits    = 15
)

// entry is what the next bits of a stream mean. From the lowest bit up, it has the number of bits to take
// (8 bits), how many of those are the code and not its extra bits (4), a kind (4) and a value (16).
type entry uint32

// The kinds of entries. One of no kind is a match's length or distance, less the extra bits.
const (
	literal entry = 1 << (12 + iota)
	longer        // the value locates a second table, which the bits after these index
	ending
	invalid
)

func (e entry) taken() uint    { return uint(e & 63) }
func (e entry) codeBits() uint { return uint(e >> 8 & 15) }
func (e entry) value() uint    { return uint(e >> 16) }

// plusExtra is the length or distance that an entry gives with the bits that it takes.
func (e entry) plusExtra(held uint64) uint {
	return e.value() + uint(held&(1<<e.taken()-1))>>e.codeBits()
}

func meaningOfSymbol(symbol int) entry {
	switch step := symbol - endOfBlock - 1; {
	case symbol < endOfBlock:
		return entry(symbol)<<16 | literal
	case symbol == endOfBlock:
		return ending
	case symbol >= symbols:
		return invalid
	case symbol == symbols-1:
		return longestMatch << 16
	default:
		return scaled(step, 4, 3)
	}
}

func meaningOfDistance(symbol int) entry {
	if symbol >= distanceSymbols {
		return invalid
	}
	return scaled(symbol, 2, 1)
}

// scaled is a step on a scale that starts at least, and doubles after each group of steps.
func scaled(step, group, least int) entry {
	extra := max(step/group-1, 0)
	return entry(least+(step-extra*group)<<extra)<<16 | entry(extra)
}

const (
	// firstBits index a table. The few longer codes go on in second tables, which lie after the first.
	firstBits  = 10
	secondBits = mostCodeBits - firstBits
	// tableSize allows a second table for every two symbols, which is the fewest that can share a prefix.
	tableSize = 1 << 13
)

// table decodes one Huffman code.
type table [tableSize]entry

func (t *table) first(held uint64) entry { return t[held%(1<<firstBits)] }

func (t *table) second(first entry, held uint64) entry {
	return t[(first.value()+uint(held>>firstBits)%(1<<secondBits))%tableSize]
}

// build makes the canonical code of the given lengths, and reports whether there is one.
func (t *table) build(lengths []uint8, meaning func(symbol int) entry) bool {
	var counts, next [mostCodeBits + 1]int
	for _, length := range lengths {
		counts[length]++
	}
	end := 0
	for length := 1; length <= mostCodeBits; length++ {
		next[length] = 2 * end
		end = next[length] + counts[length]
	}
	// As in zlib, only a code of no symbol, or of one with one bit, may leave bits unused.
	if used := len(lengths) - counts[0]; end != 1<<mostCodeBits && (used > 1 || used != counts[1]) {
		return false
	}
	for i := range 1 << firstBits {
		t[i] = invalid
	}
	free := 1 << firstBits
	for symbol, length := range lengths {
		if length == 0 {
			continue
		}
		sent, e := int(bits.Reverse16(uint16(next[length]))>>(16-length)), meaning(symbol)+entry(length)<<8+entry(length)
		next[length]++
		places, step := t[:1<<firstBits], 1<<length
		if length > firstBits {
			prefix := &t[sent%(1<<firstBits)]
			if *prefix&longer == 0 {
				*prefix, free = entry(free)<<16|longer, free+1<<secondBits
			}
			places, sent, step = t[prefix.value():][:1<<secondBits], sent>>firstBits, step>>firstBits
		}
		for i := sent; i < len(places); i += step {
			places[i] = e
		}
	}
	return true
}
