package planning_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/internal/service/planning"
)

var update = flag.Bool("update", false, "write the generated parts of openapi.yaml and plan-options.js")

// generatedPart matches the lines between two comments that say "begin plan options" and "end plan options".
var generatedPart = regexp.MustCompile(`(?s)(begin plan options[^\n]*\n).*?( *(?:#|//) end plan options)`)

func TestGeneratedFilesAreCurrent(t *testing.T) {
	options := planning.NewOptions().Table()
	for path, lines := range map[string]string{
		"../server/openapi.yaml":         openAPIParameters(options),
		"../page/assets/plan-options.js": pageOptions(t, options),
	} {
		old, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if !generatedPart.Match(old) {
			t.Fatalf("%s has no place for the plan's options", path)
		}
		current := generatedPart.ReplaceAllString(string(old), "${1}"+strings.ReplaceAll(lines, "$", "$$")+"${2}")
		if current == string(old) {
			continue
		}
		if !*update {
			t.Errorf("%s is out of date; run go generate ./internal/service/planning", path)
			continue
		}
		err = os.WriteFile(path, []byte(current), 0o644)
		if err != nil {
			t.Fatal(err)
		}
	}
}

func openAPIParameters(options []planning.Option) string {
	var lines strings.Builder
	for _, o := range options {
		help := strings.ReplaceAll(o.Help, "`", "")
		fmt.Fprintf(&lines, "        - {name: %s, in: query, description: %q, schema: {%s}}\n", o.Name, help, schemaOf(o))
	}
	return lines.String()
}

func schemaOf(o planning.Option) string {
	switch {
	case o.Count != nil:
		return "type: integer, minimum: 0"
	case o.Seed != nil:
		return fmt.Sprintf("type: integer, minimum: 0, default: %d", *o.Seed)
	case o.Switch != nil:
		return "type: boolean, default: false"
	case o.Amount != nil:
		return "type: number"
	}
	words := strings.Join(o.Choices(), ", ")
	if strings.Trim(words, "0123456789, ") == "" {
		return fmt.Sprintf("type: integer, enum: [%s]", words)
	}
	return fmt.Sprintf("type: string, enum: [%s], default: %s", words, o.Choice)
}

func pageOptions(t *testing.T, options []planning.Option) string {
	var lines strings.Builder
	for _, o := range options {
		line, err := json.Marshal(struct {
			Name     string   `json:"name"`
			ForBench bool     `json:"forBench"`
			Choices  []string `json:"choices,omitempty"`
			planning.Field
		}{o.Name, o.ForBench, o.Choices(), o.Page})
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprintf(&lines, "  %s,\n", line)
	}
	return lines.String()
}

func TestEachOptionHasOneTypeAndAWordForEachChoice(t *testing.T) {
	for _, o := range planning.NewOptions().Table() {
		types := 0
		for _, isSet := range []bool{o.Count != nil, o.Seed != nil, o.Switch != nil, o.Choice != nil, o.Amount != nil} {
			if isSet {
				types++
			}
		}
		if types != 1 {
			t.Errorf("%s has %d types", o.Name, types)
		}
		for _, word := range o.Choices() {
			if o.Choice.Set(word) != nil || o.Choice.String() != word {
				t.Errorf("%s does not take its own choice %q", o.Name, word)
			}
			if o.Page.ChoiceLabels != nil && o.Page.ChoiceLabels[word] == "" {
				t.Errorf("the page has no label for %s=%s", o.Name, word)
			}
		}
	}
}
