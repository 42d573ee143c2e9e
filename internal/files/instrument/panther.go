package instrument

// panther is Hologic's export for laboratory systems. Interpretation 1 is the
// light measured, 2 says whether the test is valid, and 3 is the result.
var panther = &Instrument{
	Name: "Panther", Signs: []string{"specimen-barcode interpretation-1"},
	Columns: map[string]string{"sample": "specimen-barcode", "result": "interpretation-3", "task": "sample-type"},
	Alarms:  "instrument-flags",
}
