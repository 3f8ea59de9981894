package certificate

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// decoder fills a certfile.File from valid JSON, and refuses anything on which two readers could differ. json.Unmarshal would
// not do: it ignores the case of a key, keeps the last of two equal keys, reads null or a missing key as 0, and rounds any
// number.
type decoder struct {
	*document
	tokens *json.Decoder
	// keys caches keysOf.
	keys map[reflect.Type][]key
}

// key is that of a field of a struct.
type key struct {
	name  string
	index []int
	// An optional key may be left out, and null means the same.
	optional bool
}

// deepestPlace is the maximum number of dots in a path whose offset is kept, as in claims[0].ending.states.
const deepestPlace = 2

var numberType = reflect.TypeFor[json.Number]()

func decode(text []byte) (*document, error) {
	d := &decoder{
		document: &document{text: text, offsets: map[string]int64{}},
		tokens:   json.NewDecoder(bytes.NewReader(text)),
		keys:     map[reflect.Type][]key{},
	}
	d.tokens.UseNumber()
	return d.document, d.value(reflect.ValueOf(&d.File).Elem(), "", false)
}

// errorHere returns an error at the line of the last token.
func (d *decoder) errorHere(path, message string, args ...any) error {
	return faultAt(d.text, d.tokens.InputOffset(), cmp.Or(path, "the certificate"), fmt.Sprintf(message, args...))
}

// next reads a token of the value at a path.
func (d *decoder) next(path string) (json.Token, error) {
	from := d.tokens.InputOffset()
	token, err := d.tokens.Token()
	if err != nil {
		return nil, err
	}
	if hasLoneSurrogate(d.text[from:d.tokens.InputOffset()]) {
		return nil, d.errorHere(path, `has half of a character (a lone \uD800 to \uDFFF), which readers mend in different ways; write all of it`)
	}
	return token, nil
}

// value reads the next value into v.
func (d *decoder) value(v reflect.Value, path string, optional bool) error {
	token, err := d.next(path)
	if err != nil {
		return err
	}
	if token == nil {
		if !optional {
			return d.errorHere(path, "is null, which readers fill in different ways; give its value")
		}
		return nil
	}
	if v.Kind() == reflect.Pointer {
		v.Set(reflect.New(v.Type().Elem()))
		v = v.Elem()
	}
	if got, want := sortOfToken(token), sortOfType(v.Type()); got != want {
		return d.errorHere(path, "is %s; write %s", got, want)
	}
	switch v.Kind() {
	case reflect.Struct:
		return d.fields(v, path)
	case reflect.Map:
		return d.entries(v, path)
	case reflect.Slice:
		return d.elements(v, path)
	case reflect.Bool:
		v.SetBool(token.(bool))
		return nil
	}
	if sortOfType(v.Type()) == aNumber {
		return d.number(v, path, string(token.(json.Number)))
	}
	v.SetString(token.(string))
	return nil
}

// The sorts of JSON value, as a message names them.
const (
	anObject = "an object"
	aList    = "a list"
	aString  = "a string"
	aNumber  = "a number"
	aTruth   = "true or false"
)

func sortOfToken(token json.Token) string {
	switch token.(type) {
	case string:
		return aString
	case json.Number:
		return aNumber
	case bool:
		return aTruth
	}
	if token == json.Delim('[') {
		return aList
	}
	return anObject
}

func sortOfType(t reflect.Type) string {
	switch kind := t.Kind(); {
	case kind == reflect.Struct || kind == reflect.Map:
		return anObject
	case kind == reflect.Slice:
		return aList
	case kind == reflect.Bool:
		return aTruth
	case kind == reflect.String && t != numberType:
		return aString
	}
	return aNumber
}

func (d *decoder) number(v reflect.Value, path, text string) error {
	switch {
	case v.Type() == numberType:
		v.SetString(inFull(text))
	case v.CanInt():
		whole, err := strconv.ParseInt(inFull(text), 10, v.Type().Bits())
		if err != nil {
			return d.errorHere(path, "is %.40s; write a small whole number", text)
		}
		v.SetInt(whole)
	default:
		x, err := strconv.ParseFloat(text, 64)
		// The next guard would refuse this too, but it would suggest writing an infinity.
		if err != nil {
			return d.errorHere(path, "is %.40s, which is too large for a 64-bit float; %s", text, writeAnew)
		}
		if !spells(text, x) {
			return d.errorHere(path, "is %.40s, which a 64-bit float rounds to %v; write that, or a weaker value", text, x)
		}
		v.SetFloat(x)
	}
	return nil
}

// elements reads the rest of a list.
func (d *decoder) elements(list reflect.Value, path string) error {
	for i := 0; d.tokens.More(); i++ {
		list.Grow(1)
		list.SetLen(i + 1)
		if err := d.value(list.Index(i), element(path, i), false); err != nil {
			return err
		}
	}
	_, err := d.next(path)
	return err
}

// members reads the rest of an object. It calls read for the value of each key, and returns the keys.
func (d *decoder) members(path string, read func(name string) error) (map[string]bool, error) {
	seen := map[string]bool{}
	for d.tokens.More() {
		token, err := d.next(path)
		if err != nil {
			return nil, err
		}
		name := token.(string) // its escapes are resolved
		if seen[name] {
			return nil, d.errorHere(path, "has the key %.40q twice, and readers differ on which counts; keep one", name)
		}
		seen[name] = true
		if err := read(name); err != nil {
			return nil, err
		}
	}
	_, err := d.next(path)
	return seen, err
}

// entries reads the rest of an object with any keys.
func (d *decoder) entries(table reflect.Value, path string) error {
	table.Set(reflect.MakeMap(table.Type()))
	_, err := d.members(path, func(name string) error {
		entry := reflect.New(table.Type().Elem()).Elem()
		err := d.value(entry, fmt.Sprintf("%s[%.40q]", path, name), false)
		table.SetMapIndex(reflect.ValueOf(name), entry)
		return err
	})
	return err
}

// fields reads the rest of an object with the keys of a struct.
func (d *decoder) fields(object reflect.Value, path string) error {
	start := d.tokens.InputOffset()
	d.notePlace(path)
	keys := d.keysOf(object.Type())
	seen, err := d.members(path, func(name string) error {
		i := slices.IndexFunc(keys, func(k key) bool { return k.name == name })
		if i < 0 {
			return d.errorHere(path, "has the unknown key %+.40q; %s", name, remedyForKey(name, keys))
		}
		inner := member(path, name)
		d.notePlace(inner)
		return d.value(object.FieldByIndex(keys[i].index), inner, keys[i].optional)
	})
	if err != nil {
		return err
	}
	for _, k := range keys {
		if !k.optional && !seen[k.name] {
			return faultAt(d.text, start, cmp.Or(path, "the certificate"), fmt.Sprintf("lacks the key %q; add it", k.name))
		}
	}
	return nil
}

func remedyForKey(name string, keys []key) string {
	var names []string
	for _, k := range keys {
		if strings.EqualFold(k.name, name) {
			return fmt.Sprintf("some readers take it for %q and some do not, so write just that", k.name)
		}
		names = append(names, k.name)
	}
	return "use only " + strings.Join(names, ", ")
}

// keysOf lists the keys of a struct, with those of the structs that it embeds.
func (d *decoder) keysOf(t reflect.Type) []key {
	if keys, ok := d.keys[t]; ok {
		return keys
	}
	var keys []key
	for _, field := range reflect.VisibleFields(t) {
		if field.Anonymous {
			continue
		}
		name, omitEmpty := strings.CutSuffix(field.Tag.Get("json"), ",omitempty")
		kind := field.Type.Kind()
		mayBeNil := kind == reflect.Pointer || kind == reflect.Slice
		keys = append(keys, key{name: name, index: field.Index, optional: omitEmpty || mayBeNil})
	}
	d.keys[t] = keys
	return keys
}

func (d *decoder) notePlace(path string) {
	if strings.Count(path, ".") <= deepestPlace {
		d.offsets[path] = d.tokens.InputOffset()
	}
}

// element is the path of an element of a list, as jq writes it.
func element(list string, i int) string { return list + "[" + strconv.Itoa(i) + "]" }

// member is the path of a member of an object.
func member(object, name string) string {
	if object == "" {
		return name
	}
	return object + "." + name
}
