import type { ReactNode, SubmitEvent } from 'react';

export type Run = (line: string) => Promise<void>;

/** One edit: its fields by name, and the button that was pressed, make a console line. */
export function Row(props: {
  title: string;
  actions: string[];
  lineFor: (values: Record<string, string>, action: string) => string;
  run: Run;
  keepsSpaces?: boolean;
  children?: ReactNode;
}) {
  function submit(event: SubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    const values = [...new FormData(event.currentTarget)].map(
      ([name, value]) => [name, props.keepsSpaces ? (value as string) : (value as string).replace(/\s/g, '')] as const,
    );
    void props.run(props.lineFor(Object.fromEntries(values), event.submitter?.textContent ?? props.actions[0]!));
  }
  return (
    <form className="edits-row" aria-label={props.title} onSubmit={submit}>
      <span className="muted">{props.title}</span>
      <div>
        {props.children}
        {props.actions.map((action) => (
          <button key={action} className="button">
            {action}
          </button>
        ))}
      </div>
    </form>
  );
}

export function Field({
  name,
  label,
  value,
  example,
}: {
  name: string;
  label: string;
  value?: string;
  example?: string;
}) {
  return (
    <input
      key={value}
      className="mono"
      name={name}
      aria-label={label}
      defaultValue={value}
      placeholder={example}
      spellCheck={false}
      autoComplete="off"
    />
  );
}
