package instrument

// ariaMx is also the Mx3000P. A Cq's heading says which fluorescence it is from.
var ariaMx = &Instrument{
	Name: "AriaMx", Signs: []string{"well well-name", "well cqr", "well cqrn"}, EmptyCt: true,
	Columns: map[string]string{
		"sample": "sample-name well-name",
		"ct":     "cq(rn) cq(Δrn) cq(drn) ct(drn) cq(r) cq(Δr) cq(dr) ct(dr)",
	},
	Sheets: []string{"Tabular Results"},
}
