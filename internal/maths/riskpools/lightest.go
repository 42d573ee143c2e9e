package riskpools

// pool is a pool being filled. Its random rank breaks ties between loads.
type pool struct {
	load               float32
	rank, number, size uint32
}

func (p pool) lighter(q pool) bool { return p.load < q.load || p.load == q.load && p.rank < q.rank }

// lightest is a binary heap of pools. container/heap would allocate on each of
// the many millions of pushes that a large plan takes.
type lightest []pool

func (h *lightest) push(p pool) {
	*h = append(*h, p)
	s, k := *h, len(*h)-1
	for ; k > 0 && p.lighter(s[(k-1)/2]); k = (k - 1) / 2 {
		s[k] = s[(k-1)/2]
	}
	s[k] = p
}

func (h *lightest) pop() pool {
	s, n := *h, len(*h)-1
	top, last, k := s[0], s[n], 0
	for child := 1; child < n; child = 2*k + 1 {
		if child+1 < n && s[child+1].lighter(s[child]) {
			child++
		}
		if !s[child].lighter(last) {
			break
		}
		s[k], k = s[child], child
	}
	s[k], *h = last, s[:n]
	return top
}
