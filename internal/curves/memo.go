package curves

import "sync"

// memo computes each key's value once, however many goroutines ask. A panic is repeated to every caller,
// so that results do not depend on who asked first. The zero memo is ready for use.
type memo[K comparable, V any] struct {
	mu      sync.RWMutex
	entries map[K]*memoEntry[V]
}

type memoEntry[V any] struct {
	once     sync.Once
	value    V
	panicked any
}

func (m *memo[K, V]) get(key K, compute func() V) V {
	m.mu.RLock()
	entry := m.entries[key]
	m.mu.RUnlock()
	if entry == nil {
		entry = m.add(key)
	}
	entry.once.Do(func() {
		defer func() { entry.panicked = recover() }()
		entry.value = compute()
	})
	if entry.panicked != nil {
		panic(entry.panicked)
	}
	return entry.value
}

func (m *memo[K, V]) add(key K) *memoEntry[V] {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.entries == nil {
		m.entries = make(map[K]*memoEntry[V])
	}
	if m.entries[key] == nil {
		m.entries[key] = new(memoEntry[V])
	}
	return m.entries[key]
}
