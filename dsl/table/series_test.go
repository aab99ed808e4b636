package table_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl/table"
)

func readSeries(text string, options table.SeriesOptions) string {
	if options.Names == nil {
		options.Names = []string{"cases"}
	}
	s, err := table.ReadSeries("d.csv", strings.NewReader(text), options)
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(s.Times, s.Values)
}

func TestSpellingsOfTime(t *testing.T) {
	for _, times := range []string{
		"2020-02-24;2020-03-02;2020-03-16", "24/02/2020;02/03/2020;16/03/2020", "2/24/20;3/2/20;3/16/20", "24.02.2020;2.3.2020;16.03.2020",
		"24 Februari 2020;2 Maret 2020;16 Mar 2020", "Senin, 24 Pebruari 2020;Senin, 2 Maret 2020;Senin, 16 Maret 2020",
		"Feb 24th, 2020;March 2nd, 2020;March 16, 2020", "24-Feb-20;02-Mar-20;16-Mar-20", "2020-W09;2020-W10;2020W12", "43885;43892;43906",
		"20200224;20200302;20200316", "2020-02-24T08:00:00Z;2020-03-02 08:00;2020/03/16 8:00 AM", "Minggu 9 2020;Minggu ke-10 2020;Week 12, 2020",
		"0;7;21", "Day 0;Day 7;Hari ke-21",
	} {
		cells := strings.Split(times, ";")
		got := readSeries(fmt.Sprintf("Tanggal;Cases\n%s;1\n%s;NA\n%s;3\n", cells[0], cells[1], cells[2]), table.SeriesOptions{})
		if got != "[0 7 21] [[1 NaN 3]]" {
			t.Errorf("%s: got %s", times, got)
		}
	}
}

func TestLayoutsOfSeries(t *testing.T) {
	two := table.SeriesOptions{Names: []string{"cases[young]", "cases[old]"}}
	for _, text := range []string{
		"t,cases[young],cases[old]\n1,5,6\n2,7,8\n3,9,\n",
		"Weekly report\n\nday,Cases old,cases_young\n3,-,9\n2,8,7\n1,6,5\nTotal,14,21\nSource: the ministry\n",
		"t,young,old\n1,5,6\n2,7,8\n3,9,\n,21,14\n",
		"age,t,cases\nyoung,1,5\nold,1,6\nyoung,2,7\nold,2,8\nyoung,3,9\n",
		"t,variable,value\n1,cases[young],5\n1,cases[old],6\n2,cases[young],7\n2,cases[old],8\n3,cases[young],9\n3,deaths,1\n",
		"day,1,2,3\nyoung,5,7,9\nold,6,8\n",
	} {
		if got := readSeries(text, two); got != "[1 2 3] [[5 7 9] [6 8 NaN]]" {
			t.Errorf("%q: got %s", text, got)
		}
	}
}

func TestOptionsAndMistakesOfSeries(t *testing.T) {
	type options = table.SeriesOptions
	for _, c := range []struct {
		text    string
		options options
		want    string
	}{
		{"date,cases\n2020-03-01,\n2020-03-02,4\n", options{}, "[0 1] [[NaN 4]]"},
		{"t,cases\n1,987\n2,1.234\n3,\"2.500\"\n", options{}, "[[987 1234 2500]]"},
		{"t,cases\n1,987\n2,\"1,234\"\n", options{}, "[[987 1234]]"},
		{"t,cases\n1,1.125\n2,2\n3,2.375\n", options{}, "[[1.125 2 2.375]]"},
		{"Tahun,Bulan,cases\n2019,Desember,1\n,Nopember,2\n2020,Januari,3\n", options{Unit: table.Month}, "[0 1 2] [[2 1 3]]"},
		{"year,week,cases\n2020,53,1\n2021,1,2\n", options{Unit: table.Week}, "[0 1] [[1 2]]"},
		{"when,Kasus\n01/03/2020,1\n02/03/2020,2\n", options{Headings: map[string]string{"cases": "kasus"}, Order: table.DayFirst, Start: "2020-02-28"}, "[2 3] [[1 2]]"},
		{"date,cases\n01/03/2020,1\n02/03/2020,2\n", options{}, `cell A2 (date): "01/03/2020" could be 1 March 2020 or 3 January 2020`},
		{"date,cases\n20-02-25,1\n20-02-26,2\n", options{}, "could be 20 February 2025 or 25 February 2020"},
		{"date,cases\n13/03/2020,1\n03/14/2020,2\n", options{}, "cell A3 (date): \"03/14/2020\" has its day and month in another order"},
		{"date,cases\n2020-02-28,1\n2020-02-30,2\n", options{}, "cell A3 (date): \"2020-02-30\" is not a date"},
		{"t,cases\n1,1\n2,2\n2,3\n", options{}, "cell A4 (t): the time \"2\" is repeated"},
		{"t,cases\n1,1\n,2\n3,3\n", options{}, "cell A3 (t): this row has values but no time"},
		{"t,cases\n1,1\n2,<5\n", options{}, "cell B3 (cases): \"<5\" is not a number"},
		{"t,kasus\n1,1\n", options{}, "cell A1: no column holds cases"},
		{"x,cases\n1,1\n", options{}, "no column holds the time"},
		{"t,cases\n1,1\n", options{Names: []string{"cases", "deaths"}}, "no column holds deaths"},
		{"t,cases\n" + strings.Repeat("1,1\n", table.MaxSeriesRows+1), options{}, "limit of 100000 rows"},
	} {
		if got := readSeries(c.text, c.options); !strings.Contains(got, c.want) {
			t.Errorf("%.80q: got %s, want %s", c.text, got, c.want)
		}
	}
}
