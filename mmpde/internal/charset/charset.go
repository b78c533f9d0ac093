// Package charset turns a text file, as any editor or spreadsheet saves it, into
// UTF-8 with plain line ends.
package charset

import (
	"bytes"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u0085", "\n", "\u2028", "\n", "\u2029", "\n", "\ufeff", "", "\x1a", "")

// fence matches the line that comes with a block copied from Markdown.
var fence = regexp.MustCompile("(?m)^```\\w* *$")

// Decode reads UTF-8, UTF-16 and UTF-32, and takes anything else for Latin-1 as
// Windows extends it. Bytes that mean nothing become U+FFFD.
func Decode(data []byte) string {
	if e := detect(data); e != nil {
		if decoded, err := e.NewDecoder().Bytes(data); err == nil {
			data = decoded
		}
	}
	text := lineEnds.Replace(string(data))
	if strings.Contains(text, "```") {
		return fence.ReplaceAllString(text, "")
	}
	return text
}

// detect returns nil for UTF-8.
func detect(data []byte) encoding.Encoding {
	// Without a mark, UTF-16 shows in the zero halves of its ASCII characters.
	var zeros [2]int
	for i, b := range data {
		if b == 0 {
			zeros[i%2]++
		}
	}
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), zeros[1] > len(data)/4:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeros[0] > len(data)/4:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case starts("\xef\xbb\xbf"), utf8.Valid(data):
		return nil
	}
	return charmap.Windows1252
}
