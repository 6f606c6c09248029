package band

import "math"

// ranked sorts a block by Batcher's network. On speckle, every other branch of a usual sort is mispredicted, and this has none.
func ranked(values *[blockSide * blockSide]float64) (sorted [blockSide * blockSide]float64) {
	var keys [len(values)]int64
	flip := func(bits int64) int64 { return bits ^ bits>>63&math.MaxInt64 } // orders floats as integers, and undoes itself
	for i, v := range values {
		keys[i] = flip(int64(math.Float64bits(v)))
	}
	for _, pair := range sortingNetwork {
		a, b := &keys[pair[0]%uint8(len(keys))], &keys[pair[1]%uint8(len(keys))]
		*a, *b = min(*a, *b), max(*a, *b)
	}
	for i, key := range keys {
		sorted[i] = math.Float64frombits(uint64(flip(key)))
	}
	return sorted
}

var sortingNetwork = func() (pairs [][2]uint8) {
	const count = blockSide * blockSide
	for merged := 1; merged < count; merged *= 2 {
		for apart := merged; apart > 0; apart /= 2 {
			for start := apart % merged; start+apart < count; start += 2 * apart {
				for i := start; i < start+apart && i+apart < count; i++ {
					if i/(2*merged) == (i+apart)/(2*merged) {
						pairs = append(pairs, [2]uint8{uint8(i), uint8(i + apart)})
					}
				}
			}
		}
	}
	return pairs
}()
