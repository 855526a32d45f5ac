package people

import (
	"regexp"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/internal/table"
)

var (
	// emailHeading also matches Google Contacts' "E-mail 1 - Value".
	emailHeading = regexp.MustCompile(`^(work|primary|contact|recipient|your|adresse|business)?e?mails?(add?ress?(es?)?)?(1|1value)?$`)
	// spareHeading is a further address of the same person, as Google and Outlook head it.
	spareHeading = regexp.MustCompile(`^(email[2-9](address|value)?|emailaddress[2-9]|secondaryemail)$`)
	// personHeading says who a row is about, and so heads the names where nothing else does.
	personHeading = regexp.MustCompile(`^(press|media|primary|main)?(contact|critic|journalist|reviewer|writer|author|reporter|editor|guest|attendee|invitee|` +
		`participant|member|voter|juror|viewer|subscriber|customer|client|user|student|employee|buyer|dj|artist|who|people|kontakt|ansprechpartner|contacto|contatto|contato)` +
		`(s|person|name|fullname)?$`)
)

// role returns what the column under a heading holds, or "". key is the heading's [table.Key].
func role(key string) string {
	switch key {
	case "name", "names", "fullname", "yourname", "displayname", "contactname", "recipient", "recipients", "recipientname", "person",
		"nom", "nomcomplet", "nombre", "nombrecompleto", "nome", "naam", "namn", "navn", "имя", "фио", "名前", "氏名", "姓名", "이름":
		return "name"
	case "first", "firstname", "givenname", "forename", "fname", "vorname", "prénom", "prenom", "voornaam", "förnamn", "fornavn", "imię":
		return "first"
	case "middlename", "tussenvoegsel":
		return "middle"
	case "last", "lastname", "surname", "familyname", "lname", "nachname", "familienname", "nomdefamille", "apellido", "apellidos",
		"cognome", "sobrenome", "achternaam", "efternamn", "etternavn", "nazwisko", "фамилия":
		return "last"
	case "courriel", "correo", "correoelectrónico", "epost", "почта", "メール", "メールアドレス", "邮箱", "이메일":
		return "email"
	}
	if emailHeading.MatchString(key) {
		return "email"
	}
	return ""
}

// findHeader returns the row that names the columns. A word such as "Critic" may as
// well stand beside a name, so alone it counts only in a table's very first cell.
func findHeader(t table.Table) (table.Header, bool) {
	h, ok := t.FindHeader(role)
	if !ok && len(t.Rows) > 1 && personHeading.MatchString(table.Key(t.Rows[0].Filled()[0])) {
		h, ok = t.FindHeader(func(key string) string {
			if personHeading.MatchString(key) {
				return "person"
			}
			return ""
		})
		// "Guests" above several columns is a title.
		ok = ok && len(h.Above) == 0 && (len(h.Cells) > 1 || !slices.ContainsFunc(h.Below, hasAddress))
	}
	return h, ok && !hasAddress(h.Row)
}

// headed returns the columns whose headings match.
func headed(h table.Header, heading *regexp.Regexp) (columns []int) {
	for column, cell := range h.Cells {
		if heading.MatchString(table.Key(cell)) {
			columns = append(columns, column)
		}
	}
	return columns
}

// placeholder reports whether a cell says that there is nothing to put in it.
func placeholder(cell string) bool {
	return slices.Contains([]string{"-", "–", "—", "n/a", "na", "none", "null", "?"}, strings.ToLower(cell))
}
