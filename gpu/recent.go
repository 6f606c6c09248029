package gpu

import "slices"

// keptRecordings covers the tile shapes of a scene, with no-data and without.
const keptRecordings = 20

// recent keeps the values of the keys that were used last.
type recent[K comparable, V any] struct {
	keys    []K // the oldest first
	values  map[K]V
	discard func(V) // may be nil
}

// get returns a key's value, which it builds if it has none.
func (r *recent[K, V]) get(key K, build func() (V, error)) (V, error) {
	if value, ok := r.values[key]; ok {
		i := slices.Index(r.keys, key)
		r.keys = append(slices.Delete(r.keys, i, i+1), key)
		return value, nil
	}
	r.trim(keptRecordings - 1)
	value, err := build()
	if err == nil {
		if r.values == nil {
			r.values = map[K]V{}
		}
		r.keys, r.values[key] = append(r.keys, key), value
	}
	return value, err
}

// trim discards all but the newest values.
func (r *recent[K, V]) trim(keep int) {
	for len(r.keys) > keep {
		if r.discard != nil {
			r.discard(r.values[r.keys[0]])
		}
		delete(r.values, r.keys[0])
		r.keys = slices.Delete(r.keys, 0, 1)
	}
}
