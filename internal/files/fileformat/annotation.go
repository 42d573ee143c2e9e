package fileformat

import (
	"errors"
	"fmt"
	"path"
	"strings"
)

// Annotation is what a workbook shows on one line, beside the text of the cells.
type Annotation struct {
	// Comment is the beginning of the comments on the line's cells.
	Comment string
	// Struck says that some text on the line is struck out.
	Struck bool
}

// annotations holds the annotations of one sheet, by line.
type annotations map[int]Annotation

const (
	// maxCommentBytes is the length at which the comments of a line are cut.
	maxCommentBytes = 200
	// annotationCharge is the text that an annotation counts for even when empty: its size in a map.
	annotationCharge = 64
)

// strike notes that some text on a line is struck out.
func (a annotations) strike(line int) { a[line] = Annotation{Comment: a[line].Comment, Struck: true} }

// comment adds a comment to those of a line.
func (a annotations) comment(b *budget, line int, text string) error {
	err := b.spendText(line, int64(len(text))+annotationCharge)
	if err != nil {
		return err
	}
	// Excel saves a threaded comment below a notice for its older versions.
	if strings.HasPrefix(text, "[Threaded comment]") {
		_, text, _ = strings.Cut(text, "Comment:")
	}
	text = strings.Join(strings.Fields(a[line].Comment+" "+text), " ")
	if text != "" {
		text = strings.ToValidUTF8(text[:min(len(text), maxCommentBytes)], "")
		a[line] = Annotation{Comment: strings.Clone(string(clean(text))), Struck: a[line].Struck}
	}
	return nil
}

// isOn reads a switch of a font, such as <strike/> or <strike val="0"/>.
func isOn(e element) bool { return e.attr("val") != "0" && e.attr("val") != "false" }

// readComments adds the comments that belong to the sheet in a part.
func (s *worksheet) readComments(sheetPart string) error {
	folder, name := path.Split(sheetPart)
	part := ""
	err := s.walk(folder+"_rels/"+name+".rels", func(e element) error {
		if strings.HasSuffix(e.attr("Type"), "/comments") {
			part = strings.ToLower(partAt(folder, e.attr("Target")))
		}
		return nil
	}, nil)
	if err != nil || part == "" {
		return err
	}
	if s.commentParts[part] { // a part that served many sheets would be parsed for each
		return damaged(errors.New("its comments overlap"))
	}
	s.commentParts[part] = true
	var rich richText
	line := 0
	return s.walk(part, func(e element) (err error) {
		rich.open(e)
		if e.Name.Local == "comment" {
			cell, _, _ := strings.Cut(e.attr("ref"), ":")
			_, line, err = coordinates(cell)
		}
		if err != nil {
			return fmt.Errorf("the place of a comment: %w", err)
		}
		return nil
	}, func(name string, text []byte) error {
		rich.shut(name, text)
		if name != "comment" {
			return nil
		}
		return s.annotations.comment(s.budget, line, rich.take())
	})
}

// partAt returns the name of the part that a relationship of a part in a folder points to.
func partAt(folder, target string) string {
	if !path.IsAbs(target) {
		target = path.Join("/", folder, target)
	}
	return target[1:]
}
