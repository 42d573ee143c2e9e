package prevention

import "math"

// allowance keeps the account of one weekly limit, such as that on tests.
// What a week leaves unspent may be used in the next week, and no later.
type allowance struct {
	// perWeek is the limit, or 0 for none.
	perWeek int
	// left is what may still be spent in this week.
	left int
}

// startWeek adds a week's limit. A week spends what it inherited first, so it passes on at most one week's limit.
func (a *allowance) startWeek() {
	if a.perWeek == 0 {
		a.left = math.MaxInt32
		return
	}
	a.left = a.perWeek + min(a.left, a.perWeek)
}
