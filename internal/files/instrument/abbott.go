package instrument

// abbott is the m2000, which writes −1 for no amplification. Its Well is a
// number, and its Location the well's name.
var abbott = &Instrument{
	Name: "Abbott m2000", Signs: []string{"location well ct", "final-drn", "target-cycle-number"}, EmptyCt: true,
	Columns: map[string]string{"well": "location sample-location", "ct": "target-cycle-number", "result": "interpretation"},
}
