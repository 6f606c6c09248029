package raster

// SameCRS reports whether two rasters have one horizontal coordinate reference system, with or without an EPSG code, or neither has any.
func (g Georeference) SameCRS(other Georeference) bool { return g.reference.SameCRS(&other.reference) }

// PixelsApart is how many pixels apart two rasters show the same ground at least, going by their control points or RPCs.
// It is 0 if either has none, and infinite if they cannot be of the same ground.
func (g Georeference) PixelsApart(other Georeference) float64 {
	return g.reference.PixelsApart(&other.reference)
}
