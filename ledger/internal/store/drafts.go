package store

import (
	"cmp"
	"context"
	"time"
)

// draftTime is how long a list waits to be looked over.
const draftTime = 24 * time.Hour

// AddDraft stores a list, and deletes those whose time is over.
func (q Queries) AddDraft(ctx context.Context, id, content string) error {
	return cmp.Or(q.do(ctx, `DELETE FROM cm_drafts WHERE added < $1`, stamp(Now().Add(-draftTime))),
		q.insert(ctx, `cm_drafts (id, content, added)`, []any{id, content, stamp(Now())}))
}

// ChangeDraft reports whether the draft is still there.
func (q Queries) ChangeDraft(ctx context.Context, id, content string) (bool, error) {
	return q.exec(ctx, `UPDATE cm_drafts SET content = $2 WHERE id = $1`, id, content)
}

// Draft returns "" for one that is unknown, or whose time is over.
func (q Queries) Draft(ctx context.Context, id string) (string, error) {
	return selectValue[string](ctx, q, `SELECT content FROM cm_drafts WHERE id = $1 AND added >= $2`, id, stamp(Now().Add(-draftTime)))
}

// DeleteDraft does nothing for an unknown one.
func (q Queries) DeleteDraft(ctx context.Context, id string) error {
	return q.do(ctx, `DELETE FROM cm_drafts WHERE id = $1`, id)
}
