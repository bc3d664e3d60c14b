package ratelimit

// maxTracked bounds each table that strangers can fill.
const maxTracked = 1 << 16

// Remember sets a key in a bounded table. In a full one a random key gives way.
func Remember[K comparable, V any](table map[K]V, key K, value V) map[K]V {
	if table == nil {
		table = map[K]V{}
	}
	if _, known := table[key]; !known && len(table) >= maxTracked {
		for other := range table {
			delete(table, other)
			break
		}
	}
	table[key] = value
	return table
}
