package terrain

// Fixed is a coordinate in fixed point, which splits into a cell and a fraction faster than a float64 does.
type Fixed int64

// FixedOne is one cell.
const FixedOne = 1 << fixedBits

const fixedBits = 24

// Split rounds down.
func (f Fixed) Split() (cell int, fraction float32) {
	return int(f >> fixedBits), float32(int32(f)&(FixedOne-1)) * (1.0 / FixedOne)
}

// Bilinear interpolates between the first of some cells, the next, and the two below those.
func Bilinear(cells []float32, stride int, fx, fy float32) float32 {
	se, sw, ne, nw := cells[stride+1], cells[stride], cells[1], cells[0]
	north, south := nw+fx*(ne-nw), sw+fx*(se-sw)
	return north + fy*(south-north)
}

// Blend is the bilinear sum of those corners that are not NaN, and the sum of their weights.
func Blend(cells []float32, stride int, fx, fy float32) (sum, weight float32) {
	weights := [4]float32{(1 - fx) * (1 - fy), fx * (1 - fy), (1 - fx) * fy, fx * fy}
	for i, value := range [4]float32{cells[0], cells[1], cells[stride], cells[stride+1]} {
		if value == value {
			sum, weight = sum+weights[i]*value, weight+weights[i]
		}
	}
	return sum, weight
}
