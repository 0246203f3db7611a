// Package memo computes values once, however many goroutines ask for them.
// A panic is repeated to every caller, so that results do not depend on who asked first.
package memo

import (
	"sync"

	"github.com/eodmtm/eodmtm/internal/panics"
)

// Value holds one value. The zero Value is ready for use.
type Value[V any] struct {
	once     sync.Once
	value    V
	panicked *panics.Panic
}

// Get returns the value, which the first call computes.
func (v *Value[V]) Get(compute func() V) V {
	v.once.Do(func() {
		defer func() { v.panicked = panics.Capture(recover()) }()
		v.value = compute()
	})
	if v.panicked != nil {
		panic(v.panicked)
	}
	return v.value
}

// Map holds one value for each key. The zero Map is ready for use.
type Map[K comparable, V any] struct {
	mu     sync.RWMutex
	values map[K]*Value[V]
}

// Get returns a key's value, which the first call for that key computes.
func (m *Map[K, V]) Get(key K, compute func() V) V {
	m.mu.RLock()
	value := m.values[key]
	m.mu.RUnlock()
	if value == nil {
		value = m.add(key)
	}
	return value.Get(compute)
}

func (m *Map[K, V]) add(key K) *Value[V] {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.values == nil {
		m.values = make(map[K]*Value[V])
	}
	if m.values[key] == nil {
		m.values[key] = new(Value[V])
	}
	return m.values[key]
}
