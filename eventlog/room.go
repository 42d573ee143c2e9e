package eventlog

// room is the memory in which events are encoded, kept from one append to the
// next. Touching fresh memory for a large event costs several times what
// encoding it does. It grows to the size of the largest event.
type room struct {
	bytes []byte
	used  int
}

// free lets all be taken again. bbolt refers to the bytes until it has committed.
func (r *room) free() { r.used = 0 }

// take returns n bytes of any content that nothing else uses until free.
func (r *room) take(n int) []byte {
	if n > len(r.bytes) {
		r.bytes, r.used = make([]byte, n), 0
	} else if n > len(r.bytes)-r.used {
		return make([]byte, n)
	}
	r.used += n
	return r.bytes[r.used-n : r.used : r.used]
}
