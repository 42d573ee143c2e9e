package warning

// List holds warnings in the two forms that JSON answers have. A struct that embeds
// a List gets the members "warnings" and "warning_details".
type List struct {
	// Warnings holds the text of each of WarningDetails, in the same order.
	Warnings       []string  `json:"warnings"`
	WarningDetails []Warning `json:"warning_details"`
}

// NewList returns a list of warnings. An empty list is [] in JSON, and not null.
func NewList(warnings ...Warning) List {
	return List{Warnings: Texts(warnings), WarningDetails: append([]Warning{}, warnings...)}
}

// Warn adds warnings to the end of the list.
func (l *List) Warn(warnings ...Warning) {
	l.Warnings = append(l.Warnings, Texts(warnings)...)
	l.WarningDetails = append(l.WarningDetails, warnings...)
}
