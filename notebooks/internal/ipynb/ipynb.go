// Package ipynb reads and writes Jupyter notebooks of format 4.
//
// A notebook is kept as decoded JSON, so that whatever this package does not
// know of is written back unchanged.
package ipynb

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// A Notebook is a decoded .ipynb file.
type Notebook struct {
	Cells  []Cell
	fields map[string]any
}

// A Cell is one cell of a notebook.
type Cell map[string]any

// Parse decodes a notebook. It accepts a byte-order mark (and so UTF-16), any
// line endings, and text as one string or as a list of lines.
func Parse(data []byte) (*Notebook, error) {
	fields, err := decodeObject(data)
	if err != nil {
		return nil, fmt.Errorf("not a notebook: %w", err)
	}
	cells, ok := fields["cells"].([]any)
	if version := fields["nbformat"]; version != nil && version != json.Number("4") {
		return nil, fmt.Errorf("the notebook has format %#v, and only 4 is supported", version)
	} else if !ok {
		return nil, errors.New("not a notebook: it has no list of cells")
	}
	nb := &Notebook{fields: fields}
	for i, value := range cells {
		cell, _ := value.(map[string]any)
		if err := Cell(cell).validate(); err != nil {
			return nil, fmt.Errorf("cell %d: %w", i+1, err)
		}
		nb.Cells = append(nb.Cells, cell)
	}
	return nb, nil
}

func decodeObject(data []byte) (map[string]any, error) {
	data, _, err := transform.Bytes(unicode.BOMOverride(encoding.Nop.NewDecoder()), data)
	if err != nil {
		return nil, err
	}
	if !utf8.Valid(data) || bytes.IndexByte(data, 0) >= 0 {
		return nil, errors.New("it is not UTF-8 text")
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber() // a float64 would change large integers in metadata
	var value any
	err = decoder.Decode(&value)
	if syntax := new(json.SyntaxError); errors.As(err, &syntax) {
		return nil, fmt.Errorf("line %d: %w", 1+bytes.Count(data[:syntax.Offset], []byte("\n")), err)
	} else if err != nil {
		return nil, errors.New("it is empty or cut short")
	}
	fields, ok := value.(map[string]any)
	if _, err := decoder.Token(); !ok || err != io.EOF {
		return nil, errors.New("it is not one JSON object")
	}
	return fields, nil
}

// Encode returns the notebook laid out as Jupyter saves it, so that the two
// make no differences between them.
func (nb *Notebook) Encode() ([]byte, error) {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", " ")
	err := encoder.Encode(nb.fields)
	return b.Bytes(), err
}

// Language returns the language of the notebook's kernel, or "" if it is not given.
func (nb *Notebook) Language() string {
	language, _ := object(object(nb.fields["metadata"])["kernelspec"])["language"].(string)
	return language
}

// MarkAsGo has nbconvert colour the code as Go. The mark is on each cell, since
// GoNB empties the notebook's own pygments_lexer whenever it starts.
func (nb *Notebook) MarkAsGo() {
	for _, c := range nb.Cells {
		if metadata := object(c["metadata"]); c.IsCode() && metadata != nil {
			metadata["magics_language"] = "go"
		}
	}
}

func (c Cell) validate() error {
	if kind, _ := c["cell_type"].(string); !slices.Contains([]string{"code", "markdown", "raw"}, kind) {
		return errors.New(`its cell_type is not "code", "markdown" or "raw"`)
	}
	if _, ok := joinLines(c["source"]); !ok {
		return errors.New("its source is neither a string nor a list of strings")
	}
	return nil
}

// IsCode reports whether the cell holds code.
func (c Cell) IsCode() bool { return c["cell_type"] == "code" }

// Source returns the cell's text, with lines ended by "\n".
func (c Cell) Source() string {
	text, _ := joinLines(c["source"])
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimPrefix(text, "\ufeff"))
}

// Tags returns the cell's tags.
func (c Cell) Tags() []string {
	var tags []string
	list, _ := object(c["metadata"])["tags"].([]any)
	for _, value := range list {
		if tag, ok := value.(string); ok {
			tags = append(tags, tag)
		}
	}
	return tags
}

// Executed reports whether the cell's outputs come from running it.
func (c Cell) Executed() bool { return c["execution_count"] != nil }

// Outputs returns the cell's stored outputs.
func (c Cell) Outputs() []Output {
	var outputs []Output
	list, _ := c["outputs"].([]any)
	for _, value := range list {
		outputs = append(outputs, object(value))
	}
	return outputs
}

// SetOutputs stores what the cell gave as the count-th to be run.
// A count of zero marks it as not run.
func (c Cell) SetOutputs(count int, outputs []Output) {
	list := make([]any, len(outputs))
	for i, o := range outputs {
		list[i] = map[string]any(o)
	}
	c["outputs"], c["execution_count"] = list, count
	if count == 0 {
		c["execution_count"] = nil
	}
}

func object(value any) map[string]any {
	m, _ := value.(map[string]any)
	return m
}

func joinLines(value any) (text string, ok bool) {
	lines, ok := value.([]any)
	if !ok {
		text, ok = value.(string)
		return text, ok
	}
	var b strings.Builder
	for _, line := range lines {
		s, ok := line.(string)
		if !ok {
			return "", false
		}
		b.WriteString(s)
	}
	return b.String(), true
}

func splitLines(text string) []any {
	lines := []any{}
	for line := range strings.Lines(text) {
		lines = append(lines, line)
	}
	return lines
}
