package oven

import (
	"fmt"
	"testing"

	"github.com/arloliu/go-secs/v2/secs2"
)

func recipe(name, code string, values ...string) secs2.Item {
	return l(a(name), a(""), a(""), l(l(a(code), listOf(values, a))))
}

func TestHostManagesRecipes(t *testing.T) {
	o, h := pair(t, Options{})
	h.gets(7, 1, l(a("NEW"), u4(80)), "B:0")
	h.gets(7, 1, l(a(""), u4(80)), "B:3")
	h.gets(7, 23, recipe("NEW", "1", "30", "30", "30", "30", "191", "40"), "B:1")
	h.gets(7, 23, recipe("NEW", "1", "30", "30", "30", "30", "hot", "40"), "B:1")
	h.gets(7, 23, recipe("NEW", "1", "30"), "B:2")
	h.gets(7, 23, recipe("NEW", "2", "30", "30", "30", "30", "30", "40"), "B:5")
	h.gets(7, 23, l(a("NEW"), a(""), a(""), l(l(a("1"), l(secs2.F4(150.1), a("30"), a("31"), a("32"), a("190"), a("480"))))), "B:0")
	h.gets(7, 25, a("NEW"), `("NEW" "GOLH-710PXAWS" "1.0.0" (("1" ("150.1" "30" "31" "32" "190" "480"))))`)
	h.gets(7, 25, a("OLD"), "()")
	h.gets(7, 17, l(a("NEW"), a("OLD")), "B:4")
	h.gets(7, 17, l(a("LED-C")), "B:0")
	h.gets(7, 19, none, `("CTRL-A" "NEW" "PSU-B")`)
	h.gets(7, 17, l(), "B:0")
	equal(t, len(o.Recipes()), 0)
}

func TestOperatorManagesRecipes(t *testing.T) {
	o, h := pair(t, Options{})
	h.subscribe(ids(9, 10), 3)
	equal(t, o.EditRecipe("X", []float64{99, 99, 99, 99, 99, 39}).Error(), "OvenTime is 39, want 40 to 480")
	for change := 1; change <= 2; change++ {
		succeeds(t, o.EditRecipe("X", []float64{99, 99, 99, 99, 99, 40}))
		h.hears(fmt.Sprintf(`S6F11 W (U2:%d U4:3 ((U4:1 ("X" U1:%[1]d))))`, change))
	}
	equal(t, must(o.UploadRecipe("X")), 0)
	h.hears(`S7F1 W ("X" U4:60)`)
	h.hears(`S7F23 W ("X" "GOLH-710PXAWS" "1.0.0" (("1" ("99" "99" "99" "99" "99" "40"))))`)
	succeeds(t, o.DeleteRecipe("X"))
	h.hears(`S6F11 W (U2:3 U4:3 ((U4:1 ("X" U1:3))))`)

	h.answers(kind{7, 1}, ack(5))
	equal(t, must(o.UploadRecipe("PSU-B")), 5)
	equal(t, o.DownloadRecipe("Y").Error(), `the host has no recipe "Y"`)
	h.answers(kind{7, 25}, recipe("Y", "1", "31", "32", "33", "34", "35", "41"))
	succeeds(t, o.DownloadRecipe("Y"))
	equal(t, fmt.Sprint(o.Recipes()["Y"]), "[31 32 33 34 35 41]")
}

func TestSteppedLimits(t *testing.T) {
	o := start(t, Options{Stepped: true})
	for name, values := range o.Recipes() {
		equal(t, len(values), 34)
		succeeds(t, o.EditRecipe(name, values))
	}
	values := o.Recipes()["PSU-B"]
	values[25] = 0 // in a step that is not used
	succeeds(t, o.EditRecipe("X", values))
	values[7] = 14
	equal(t, o.EditRecipe("X", values).Error(), "RampAlarm of step 2 is 14, want 15 to 150")
}
