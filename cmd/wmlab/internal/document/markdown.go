package document

import (
	"bytes"
	"fmt"
	"strings"
)

// Markdown returns the document with links to the files of its figures.
func (d Document) Markdown() []byte {
	var file bytes.Buffer
	fmt.Fprintf(&file, "# %s\n\n", escape(d.Title))
	for _, c := range d.Cards {
		fmt.Fprintf(&file, "- %s: **%s**, %s\n", escape(c.Name), escape(c.Value), escape(c.Detail))
	}
	for _, s := range d.Sections {
		fmt.Fprintf(&file, "\n## %s\n", escape(s.Title))
		for _, b := range s.Blocks {
			b.markdown(&file)
		}
	}
	return file.Bytes()
}

func (b Block) markdown(file *bytes.Buffer) {
	if b.Heading != "" {
		fmt.Fprintf(file, "\n### %s\n", escape(b.Heading))
	}
	if b.Text != "" {
		fmt.Fprintf(file, "\n%s\n", escape(b.Text))
	}
	if len(b.List) > 0 {
		file.WriteByte('\n')
	}
	for _, item := range b.List {
		fmt.Fprintf(file, "- %s\n", escape(item))
	}
	if b.Code != "" {
		fence := "```"
		for strings.Contains(b.Code, fence) {
			fence += "`"
		}
		fmt.Fprintf(file, "\n%s\n%s\n%[1]s\n", fence, b.Code)
	}
	if b.Table != nil {
		b.Table.markdown(file)
	}
	for _, f := range b.Figures {
		fmt.Fprintf(file, "\n![%s](%s)\n\n%[1]s\n", escape(f.Caption), f.Name)
	}
}

func (t *Table) markdown(file *bytes.Buffer) {
	row := func(cells []Cell) {
		for _, c := range cells {
			file.WriteString("| " + escape(c.Text) + " ")
			if c.Detail != "" {
				file.WriteString("(" + escape(c.Detail) + ") ")
			}
			if c.Alarm != "" {
				file.WriteString("**" + escape(c.Alarm) + "** ")
			}
		}
		file.WriteString("|\n")
	}
	file.WriteByte('\n')
	row(Texts(t.Head...))
	file.WriteString(strings.Repeat("|---", t.RowHeads) + strings.Repeat("|--:", len(t.Head)-t.RowHeads) + "|\n")
	for _, cells := range t.Rows {
		row(cells)
	}
}

// escape keeps text on one line, and from being read as markup.
func escape(text string) string {
	var b strings.Builder
	for _, r := range strings.Join(strings.Fields(text), " ") {
		if strings.ContainsRune("\\`*_[]<>|&~#$", r) {
			b.WriteByte('\\')
		}
		b.WriteRune(r)
	}
	return b.String()
}
