package userlist

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// DateOrder says how to read a date such as 01/02/2027. With the zero order, that is refused.
type DateOrder uint8

// The orders. A list that shows both has the two together, which settles nothing.
const (
	DayFirst DateOrder = 1 << iota
	MonthFirst
)

// months has how the name of each starts, in the languages of the headers.
var months = func() (all [12][]string) {
	for i, starts := range []string{
		"jan ene gen sty", "feb fev lut", "mar mrz mrt maa", "apr avr abr kwi", "may mai mag mei maj", "jun juin giu cze",
		"jul juil lug lip", "aug aou ago sie", "sep set wrz", "oct okt ott out paz", "nov lis", "dec dez dic des gru",
	} {
		all[i] = strings.Fields(starts)
	}
	return all
}()

var (
	compactDate = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)(?:T?(\d\d)(\d\d)(\d\d)(?:[.,]\d+)?(Z|[+-]\d{4})?)?$`)
	timeOfDay   = regexp.MustCompile(`(?i)(?:^|[\sT,])(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?\s?m\.?)?\s*(?:uhr|z|utc|gmt)?\s*([+-]\d\d(?::?\d\d)?)?$`)
	datePart    = regexp.MustCompile(`\d+|\pL+`)
	dottedDate  = regexp.MustCompile(`\d\. ?\d+\. ?\d`)
	weekday     = regexp.MustCompile(`^\pL+\.?,`)
	fillers     = wordSet("st nd rd th er de del of r 年 月 日")

	errNoDate    = errors.New("it is not a date: write one such as 2027-01-31")
	errAmbiguous = errors.New("the date is ambiguous, since the day or the month may come first: write it as YYYY-MM-DD")
)

// parseDate reads a date as people write it, in UTC unless it names a zone. It also returns the order that it shows.
func parseDate(text string, order DateOrder) (at time.Time, shown DateOrder, err error) {
	const longest = 100
	if len(text) > longest {
		return at, 0, errNoDate
	}
	text = strings.Join(strings.Fields(text), " ")
	if m := compactDate.FindStringSubmatch(text); m != nil {
		at, err = moment(number(m[1]), number(m[2]), number(m[3]), []string{m[4], m[5], m[6], "", m[7]})
		return at, 0, err
	}
	clock := make([]string, 5)
	if m := timeOfDay.FindStringSubmatch(text); m != nil {
		text, clock = strings.TrimSuffix(text, m[0]), m[1:]
	}
	numbers, month := splitDate(weekday.ReplaceAllString(text, ""))
	var year, day int
	switch {
	case month > 0 && len(numbers) == 2 && len(numbers[0]) == 4:
		year, day = number(numbers[0]), number(numbers[1])
	case month > 0 && len(numbers) == 2:
		year, day = fullYear(numbers[1]), number(numbers[0])
	case month != 0 || len(numbers) != 3:
		return at, 0, errNoDate
	case len(numbers[0]) == 4:
		year, month, day = number(numbers[0]), number(numbers[1]), number(numbers[2])
	default:
		year, month, day = fullYear(numbers[2]), number(numbers[1]), number(numbers[0])
		switch {
		case day > 12:
			shown = DayFirst
		case month > 12:
			shown, day, month = MonthFirst, month, day
		case order == MonthFirst:
			day, month = month, day
		case order != DayFirst && day != month && !dottedDate.MatchString(text): // nobody puts the month first with dots
			return at, 0, errAmbiguous
		}
	}
	if at, err = moment(year, month, day, clock); err != nil {
		return at, 0, err
	}
	return at, shown, nil
}

// splitDate returns the numbers of a date, and the month that it names: 0 for none, -1 for another word.
func splitDate(text string) (numbers []string, month int) {
	for _, part := range datePart.FindAllString(text, -1) {
		switch word := squeeze(part); {
		case unicode.IsDigit(rune(part[0])):
			numbers = append(numbers, part)
		case fillers[word]:
		case month != 0:
			return nil, -1
		default:
			month = monthNamed(word)
		}
	}
	return numbers, month
}

func monthNamed(word string) int {
	for i, starts := range months {
		for _, start := range starts {
			if strings.HasPrefix(word, start) {
				return i + 1
			}
		}
	}
	return -1
}

func number(digits string) int {
	n, _ := strconv.Atoi(digits) // no digits are zero, and too many are out of any range
	return n
}

// fullYear reads two digits as POSIX does.
func fullYear(digits string) int {
	switch year := number(digits); {
	case len(digits) != 2:
		return year
	case year < 69:
		return 2000 + year
	default:
		return 1900 + year
	}
}

// moment takes a clock of hour, minute, second, "a" or "p", and zone, any of which may be empty.
func moment(year, month, day int, clock []string) (time.Time, error) {
	hour, minute, second := number(clock[0]), number(clock[1]), number(clock[2])
	if half := strings.ToLower(clock[3]); half != "" && hour <= 12 {
		hour = hour%12 + 12*strings.Count(half, "p")
	}
	at := time.Date(year, time.Month(month), day, hour, minute, second, 0, time.UTC)
	if year < 1601 || year > 9999 || int(at.Month()) != month || at.Day() != day || at.Hour() != hour || at.Minute() != minute {
		return time.Time{}, errNoDate
	}
	if zone := strings.ReplaceAll(clock[4], ":", ""); len(zone) >= 3 {
		at = at.Add(-time.Duration(number(zone[:3]))*time.Hour - time.Duration(number(zone[:1]+zone[3:]))*time.Minute)
	}
	return at, nil
}
