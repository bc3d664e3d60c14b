package transfer

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/internal/textfile"
)

// An import leaves out what it cannot take, and goes on. With SkipInvalid that
// is a note. Without, it is a fault, and the end of the import lists them all.

const (
	maxImportFaults    = 10_000
	maxNoteCases       = 100
	maxAuditedRefusals = 100 // each takes a write of its own
)

// The notes of SkipInvalid, which list every case.
const (
	skippedValue      = "invalid value left out"
	skippedEntry      = "invalid entry left out"
	skippedChange     = "invalid change left out"
	skippedReferences = "invalid references left out"
	skippedDefinition = "invalid schema definition left out"
)

// fault is a refusal whose message starts with its place.
type fault struct {
	*proto.Error
	ordinal, line int
}

// refusedStep is for the audit log.
type refusedStep struct {
	event audit.Event
	why   *proto.Error
}

type note struct{ text, instance string }

// errReported ends a record whose faults have been told.
var errReported = errors.New("the record's faults are reported")

var errTooManyFaults = errors.New("no more faults are looked for")

func position(file string, line int) string {
	if line == 0 {
		return file
	}
	return fmt.Sprintf("%s:%d", file, line)
}

// at starts a message about a line of the record.
func (it fileRecord) at(line int) string {
	if it.DN == "" {
		return position(it.file, line)
	}
	return position(it.file, line) + ": " + printable(it.DN)
}

// lineOf returns the line of an attribute's first value, or else the record's.
func (it fileRecord) lineOf(attribute string) int {
	return append(it.LinesOf(attribute), it.Line)[0]
}

// blame puts the record's place before a refusal.
func (it fileRecord) blame(err error) error {
	if why := refusalIn(err); why != nil {
		return it.fault(it.Line, why).Error
	}
	return err
}

func (it fileRecord) fault(line int, why *proto.Error) fault {
	placed := *why
	placed.Message = it.at(line) + ": " + harmless(why.Message)
	return fault{&placed, it.ordinal, line}
}

// refusalIn returns nil for an error that is not the record's fault.
func refusalIn(err error) *proto.Error {
	why, ok := errors.AsType[*proto.Error](proto.Translate(err))
	if !ok || why.Fault == proto.Busy || why.Fault == proto.Unavailable {
		return nil
	}
	return why
}

func printable(text string) string { return harmless(audit.Clip(text)) }

// harmless keeps a file's text from acting on a terminal.
func harmless(text string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' || r >= 0x7f && r < 0xa0 {
			return '?'
		}
		return r
	}, text)
}

// inputFault makes a refusal of a file that cannot be understood.
func inputFault(err error) error {
	if _, ok := errors.AsType[*textfile.Error](err); ok {
		return proto.Refuse(proto.BadRequest, "%v", err)
	}
	return proto.Translate(err)
}

// leaveOut reports something that cannot be taken. what is its note.
func (l *loader) leaveOut(what string, f fault) {
	if l.SkipInvalid {
		l.result.Skipped++
		l.addNote(note{what, f.Message}, true)
	} else if len(l.faults) < maxImportFaults {
		l.faults = append(l.faults, f)
	}
}

// withValue adds the value to a refusal, unless it may be a secret.
func (l *loader) withValue(why *proto.Error, attribute, value string) *proto.Error {
	if l.useOf(attribute).secret {
		return why
	}
	shown := *why
	shown.Message += fmt.Sprintf(" (the value is %.100q)", value)
	return &shown
}

// recordFault places a refusal at the record, or at the value if the refusal starts with its attribute.
func (l *loader) recordFault(it fileRecord, why *proto.Error) fault {
	word, _, _ := strings.Cut(why.Message, " ")
	for _, a := range it.Attributes {
		if strings.EqualFold(a.Name, strings.TrimSuffix(word, ":")) && len(a.Values) == 1 {
			return it.fault(it.lineOf(a.Name), l.withValue(why, a.Name, a.Values[0]))
		}
	}
	return it.fault(it.Line, why)
}

// take does a record's work. If that is refused, it is taken back and reported under the note what.
func (l *loader) take(it fileRecord, what string, work func() error) error {
	return l.settle(it, what, l.try(work))
}

func (l *loader) try(work func() error) error {
	before := l.progress
	l.tentative = true
	err := l.Try(work)
	l.tentative = false
	if err != nil {
		l.progress = before
		clear(l.authors)
	}
	for _, n := range l.heldNotes {
		l.addNote(n, false)
	}
	l.heldNotes = l.heldNotes[:0]
	return err
}

// settle ends a record. It returns only what must end the import.
func (l *loader) settle(it fileRecord, what string, err error) error {
	err = cmp.Or(err, l.Checkpoint())
	why := refusalIn(err)
	switch {
	case l.Err() != nil:
		return it.blame(l.Err())
	case why != nil:
		l.leaveOut(what, l.recordFault(it, why))
	case err != nil && !errors.Is(err, errReported):
		return err
	}
	if len(l.faults) >= maxImportFaults {
		return errTooManyFaults
	}
	return l.overdue()
}

// joinFaults lists the faults in the order of the files, and then the refusal that ended the search, if one did.
func (l *loader) joinFaults(end error) error {
	slices.SortStableFunc(l.faults, func(a, b fault) int {
		if a.ordinal < 0 && b.ordinal < 0 {
			return 0
		}
		return cmp.Or(a.ordinal-b.ordinal, a.line-b.line)
	})
	lines := make([]string, len(l.faults))
	for i, f := range l.faults {
		lines[i] = f.Message
	}
	if why := refusalIn(inputFault(end)); why != nil {
		lines = append(lines, why.Message)
	} else if errors.Is(end, errTooManyFaults) {
		lines = append(lines, "and perhaps more")
	} else if end != nil {
		return end
	}
	joined := *l.faults[0].Error
	joined.Message = strings.Join(lines, "\n")
	return &joined
}

func (l *loader) note(text string, it fileRecord, detail string) { l.noteAt(text, it, it.Line, detail) }

func (l *loader) noteAt(text string, it fileRecord, line int, detail string) {
	n := note{text: text}
	if i, known := l.noteIndex[text]; !known || l.result.Notes[i].Count < maxNoteCases {
		n.instance = it.at(line)
		if detail != "" {
			n.instance += ": " + printable(detail)
		}
	}
	if l.tentative {
		l.heldNotes = append(l.heldNotes, n)
	} else {
		l.addNote(n, false)
	}
}

func (l *loader) addNote(n note, everyCase bool) {
	i, known := l.noteIndex[n.text]
	if !known {
		i, l.result.Notes = len(l.result.Notes), append(l.result.Notes, ImportNote{Text: n.text})
		l.noteIndex[n.text] = i
	}
	all := &l.result.Notes[i]
	all.Count++
	if everyCase || all.Count <= maxNoteCases {
		all.Cases = append(all.Cases, n.instance)
	}
}
