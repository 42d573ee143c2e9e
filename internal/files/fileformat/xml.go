package fileformat

import (
	"bufio"
	"encoding/xml"
	"errors"
	"io"
)

// element is an XML start tag.
type element xml.StartElement

func (e element) attr(name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// walkXML calls open at each start tag, and shut at each end tag with the text
// before the tag. Either function may be nil. The text is valid during the call.
func walkXML(r io.Reader, cancel cancellation, open func(element) error, shut func(name string, text []byte) error) (err error) {
	// token counts the bytes of one tag, or of the text between two tags.
	token := &meter{r: r, most: maxLine}
	dec := xml.NewDecoder(bufio.NewReader(token))
	dec.CharsetReader = charsetOnce()
	var text []byte
	for depth := 0; err == nil; token.n = int64(len(text)) {
		if err := cancel.err(); err != nil {
			return err
		}
		var t xml.Token
		t, err = dec.RawToken()
		switch t := t.(type) {
		case xml.StartElement:
			depth++
			text = text[:0]
			if open != nil {
				err = open(element(t))
			}
		case xml.EndElement:
			depth--
			if shut != nil {
				err = shut(t.Name.Local, text)
			}
			text = text[:0]
		case xml.CharData:
			text = append(text, t...)
		}
		if errors.Is(err, io.EOF) && depth == 0 {
			return nil
		}
	}
	if token.n > maxLine {
		return overLimit(0, "the file has a value longer than %d MB; shorten or remove the value", maxLine>>20)
	}
	return damaged(err)
}

// charsetOnce returns a CharsetReader for one document. Package xml stacks a
// decoder for every declaration that it meets, and each can double the text.
func charsetOnce() func(string, io.Reader) (io.Reader, error) {
	declared := false
	return func(name string, r io.Reader) (io.Reader, error) {
		if declared {
			return nil, errors.New("the encoding is declared twice")
		}
		declared = true
		page, err := codePage(name)
		if err != nil {
			return nil, err
		}
		return page.NewDecoder().Reader(r), nil
	}
}
