package ipynb

import (
	"encoding/base64"
	"strings"
)

// An Output is one of the things that a code cell has shown.
type Output map[string]any

// Stream returns text written to "stdout" or "stderr".
func Stream(name, text string) Output {
	return Output{"output_type": "stream", "name": name, "text": splitLines(text)}
}

// PNG returns a picture.
func PNG(data []byte) Output {
	return display("image/png", base64.StdEncoding.EncodeToString(data))
}

// HTML returns a fragment of HTML.
func HTML(html string) Output {
	return display("text/html", splitLines(html))
}

// Markdown returns a piece of Markdown.
func Markdown(markdown string) Output {
	return display("text/markdown", splitLines(markdown))
}

// Failure returns the report of a cell that failed.
func Failure(message string) Output {
	return Output{"output_type": "error", "ename": "ERROR", "evalue": message, "traceback": strings.Split(message, "\n")}
}

func display(mimeType string, content any) Output {
	return Output{"output_type": "display_data", "data": map[string]any{mimeType: content}, "metadata": map[string]any{}}
}

// IsFailure reports whether the output tells of a cell that failed.
func (o Output) IsFailure() bool { return o["output_type"] == "error" }

// Picture returns the output's PNG data, or nil if it has none.
func (o Output) Picture() []byte {
	text, _ := joinLines(object(o["data"])["image/png"])
	data, err := base64.StdEncoding.DecodeString(text)
	if err != nil || len(data) == 0 {
		return nil
	}
	return data
}

// Text returns a stream's text, a failure's message, or a display's HTML,
// Markdown or plain text.
func (o Output) Text() string {
	data := object(o["data"])
	for _, value := range []any{o["text"], o["evalue"], data["text/html"], data["text/markdown"], data["text/plain"]} {
		if text, ok := joinLines(value); ok {
			return text
		}
	}
	return ""
}
