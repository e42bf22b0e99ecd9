import { useRef, type ReactNode } from 'react';
import { openFiles } from '../store';

export function OpenButton({
  mode,
  className,
  label,
  children,
}: {
  mode: 'replace' | 'add';
  className: string;
  label?: string;
  children: ReactNode;
}) {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <button className={className} aria-label={label} title={label} onClick={() => input.current?.click()}>
        {children}
      </button>
      <input
        ref={input}
        type="file"
        multiple
        hidden
        onChange={({ target }) => {
          if (target.files?.length) void openFiles([...target.files], mode);
          // Otherwise the same file could not be picked twice.
          target.value = '';
        }}
      />
    </>
  );
}
