package hostimage

import "math"

// IsNormal reports whether v is positive, finite, and not so small that it has lost digits.
func IsNormal(v float32) bool {
	const least, infinity = 0x00800000, 0x7f800000
	return math.Float32bits(v)-least < infinity-least
}

// Log is the natural logarithm of a sample that [IsNormal], to float32's precision or 2·10⁻⁷.
// It goes by a table, since it runs on every pixel.
func Log(v float32) float32 {
	bits := math.Float32bits(v)
	chord := &chords[bits>>13&1023]
	return float32(float64(int32(bits>>23)-127)*math.Ln2 + float64(chord[0]+chord[1]*float32(bits&8191)))
}

// chords holds the start and the slope of 1024 chords of the logarithm, from 1 to 2.
var chords = func() (table [1024][2]float32) {
	for i := range table {
		from, to := math.Log(1+float64(i)/1024), math.Log(1+float64(i+1)/1024)
		table[i] = [2]float32{float32(from), float32((to - from) / 8192)}
	}
	return table
}()
