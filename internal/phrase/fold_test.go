package phrase_test

import (
	"testing"

	"github.com/gtpipe/gtpipe/internal/phrase"
)

func TestFold(t *testing.T) {
	if got := phrase.Fold("Zoë ÉLÈVE Łøß İı"); got != "zoe eleve loss ii" {
		t.Error(got)
	}
}
