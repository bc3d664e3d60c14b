package report

import (
	"bufio"
	"encoding/json"
	"fmt"
)

// jsonWriter writes the head's fields, and "rows" with an object for each.
type jsonWriter struct {
	out       *bufio.Writer
	columns   []Column
	separator string
}

func (w *jsonWriter) Begin(head Head) error {
	text, err := json.Marshal(head)
	if err == nil {
		w.columns = head.Columns
		_, err = fmt.Fprintf(w.out, `%s,"rows":[`, text[:len(text)-1])
	}
	return err
}

func (w *jsonWriter) Row(cells []string) error {
	row := make(map[string]any, len(cells))
	for i, column := range w.columns {
		row[column.Name] = cells[i]
		if column.Numeric {
			row[column.Name] = json.Number(cells[i])
		}
	}
	text, err := json.Marshal(row)
	if err == nil {
		_, err = fmt.Fprintf(w.out, "%s\n%s", w.separator, text)
		w.separator = ","
	}
	return err
}

func (w *jsonWriter) End() error {
	fmt.Fprintln(w.out, "\n]}")
	return w.out.Flush()
}
