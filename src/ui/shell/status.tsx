import { CircleAlert, X } from 'lucide-react';
import { Message } from '../controls/message';
import { cancel, useStore } from '../store';

/** The error that the last action ended in, and the progress of the one that is running. */
export function Status() {
  const task = useStore((state) => state.task);
  const error = useStore((state) => state.error);
  return (
    <>
      {error && (
        <div className="notice error" role="alert">
          <CircleAlert size={15} />
          <p>
            <Message text={error} />
          </p>
          <button
            className="button quiet icon"
            aria-label="Dismiss"
            onClick={() => useStore.setState({ error: undefined })}
          >
            <X size={14} />
          </button>
        </div>
      )}
      {task && (
        <div className="task" role="status">
          {task.label}…
          <progress aria-label={task.label} value={task.done} />
          <button className="button" onClick={cancel}>
            Cancel
          </button>
        </div>
      )}
    </>
  );
}
