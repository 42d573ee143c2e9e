package cases

// Alike reports whether two cases, either of which may be nil, have the same state and dates.
func Alike(a, b *Case) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.State == b.State && a.Since == b.Since && a.Until == b.Until
}
