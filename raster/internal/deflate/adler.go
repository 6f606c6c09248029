package deflate

import "encoding/binary"

// adler is the checksum of a zlib stream: the sum of the bytes, and the sum of those sums.
type adler struct{ first, second uint64 }

func newAdler() adler { return adler{first: 1} }

func (a *adler) sum() uint32 { return uint32(a.second<<16 | a.first) }

// add sums eight bytes at a time, in the 16-bit lanes of two words. It takes up to 256 MiB.
func (a *adler) add(data []byte) {
	const (
		modulus    = 65521
		blockBytes = 128 // the lanes hold the sums of no more
		evenBytes  = 0x00ff00ff00ff00ff
	)
	first, second := a.first, a.second
	for ; len(data) >= blockBytes; data = data[blockBytes:] {
		var even, odd, earlier, earlierOdd uint64
		block := (*[blockBytes]byte)(data)
		for i := 0; i < blockBytes; i += 16 {
			word, after := binary.LittleEndian.Uint64(block[i:]), binary.LittleEndian.Uint64(block[i+8:])
			earlier, earlierOdd = earlier+even, earlierOdd+odd
			even, odd = even+word&evenBytes, odd+word>>8&evenBytes
			earlier, earlierOdd = earlier+even, earlierOdd+odd
			even, odd = even+after&evenBytes, odd+after>>8&evenBytes
		}
		// A byte counts eight times for each later word, and once for each place from its own to its word's end.
		second += blockBytes*first + 8*sumOfLanes(earlier+earlierOdd)
		for lane := range uint64(4) {
			second += (8-2*lane)*(even>>(16*lane)&0xffff) + (7-2*lane)*(odd>>(16*lane)&0xffff)
		}
		first += sumOfLanes(even + odd)
	}
	for _, b := range data {
		first += uint64(b)
		second += first
	}
	a.first, a.second = first%modulus, second%modulus
}

func sumOfLanes(lanes uint64) uint64 {
	const evenLanes = 0x0000ffff0000ffff
	pairs := lanes&evenLanes + lanes>>16&evenLanes
	return pairs&0xffffffff + pairs>>32
}
