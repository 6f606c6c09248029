package geo

// Codes returns the EPSG codes of the CRS, of the vertical CRS and of the heights' unit. Each is 0 if there is none.
func (r *Reference) Codes() (horizontal, vertical, unit int) {
	const keyDatum, keyVerticalUnit, wgs84Datum, wgs84 = 2050, 4099, 6326, 4326
	known := func(id uint16) int { return r.code(id) % userDefined }
	horizontal = known(keyProjected)
	if r.code(keyProjected) == 0 && r.code(keyModelType) != modelProjected {
		if horizontal = known(keyGeographic); horizontal == 0 && r.code(keyDatum) == wgs84Datum && r.code(keyModelType) == modelGeographic {
			horizontal = wgs84
		}
	}
	return horizontal, known(keyVertical), known(keyVerticalUnit)
}
