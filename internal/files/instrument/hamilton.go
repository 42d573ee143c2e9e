package instrument

// hamilton is the pooling map and the mapping report of a Microlab STAR. In the
// latter, S is the source and T the target; a well of a plate has no barcode.
var hamilton = &Instrument{
	Name: "Hamilton", Signs: []string{"pooled-sample-barcode", "source-sample-barcode", "spositionbc", "asp-container-bc"},
	Columns: map[string]string{
		"pool":   "pooled-sample-barcode tpositionbc tpositionid disp-container-bc disp-posid",
		"person": "source-sample-barcode spositionbc asp-container-bc",
		"plate":  "trackbc tlabwareid",
	},
	States: "tsumstatedescription", Alarms: "tstatussummary",
	Wells: "tpositionid disp-posid",
}
