package instrument

var cfx = &Instrument{
	Name: "Bio-Rad CFX", Signs: []string{"fluor", "content"}, EmptyCt: true,
	Own: "log-starting-quantity",
}
