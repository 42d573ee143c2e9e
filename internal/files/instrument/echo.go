package instrument

// echo is the transfer report and the pick list. A report lists failed
// transfers under [EXCEPTIONS], each with a Transfer Status.
var echo = &Instrument{
	Name: "Echo", Signs: []string{"source-well destination-well transfer-volume", "source-well destination-well actual-volume"},
	Columns: map[string]string{
		"pool":   "pool pool-id destination-well",
		"person": "person sample-id sample-name compound-name source-well",
		"plate":  "destination-plate-barcode destination-plate-name",
	},
	Alarms: "transfer-status",
	Wells:  "source-well", SourcePlates: "source-plate-barcode source-plate-name",
}
