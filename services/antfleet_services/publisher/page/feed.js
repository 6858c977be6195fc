// The publisher's server-sent events. They are read with fetch, since EventSource can neither
// send a token in a header nor tell a refusal from an outage.

const SILENCE_MS = 15_000;
const RETRY_MS = 1_500;

/**
 * Calls the handler named after each event, `refused` if the token will not do, and `lost` when
 * the connection breaks, which it then retries. Returns a function that stops it.
 */
export function follow(url, token, handlers) {
  const stopped = new AbortController();
  (async () => {
    while (!stopped.signal.aborted) {
      const refusal = await listen(url, token, handlers, stopped.signal).catch(console.warn);
      if (stopped.signal.aborted) return;
      if (refusal) return handlers.refused(refusal);
      handlers.lost();
      await new Promise((wake) => setTimeout(wake, RETRY_MS));
    }
  })();
  return () => stopped.abort();
}

async function listen(url, token, handlers, stopped) {
  const connection = new AbortController();
  const hangUp = () => connection.abort();
  // A page that is kept for the back button would hold one of the browser's six connections.
  addEventListener("pagehide", hangUp, { signal: connection.signal });
  let watchdog = setTimeout(hangUp, SILENCE_MS);
  try {
    const response = await fetch(url, {
      headers: token ? { Authorization: `Bearer ${token}` } : {},
      signal: AbortSignal.any([stopped, connection.signal]),
    });
    if ([401, 403].includes(response.status)) return (await response.json()).reason;
    if (!response.ok) return null;

    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let unfinished = "";
    for (let chunk; !(chunk = await reader.read()).done;) {
      clearTimeout(watchdog);
      watchdog = setTimeout(hangUp, SILENCE_MS);
      const events = (unfinished + chunk.value).split("\n\n");
      unfinished = events.pop();
      for (const event of events) {
        const [, name, data] = event.match(/^event: (\w+)\ndata: (.*)$/s);
        handlers[name](JSON.parse(data));
      }
    }
    return null;
  } finally {
    clearTimeout(watchdog);
    hangUp();
  }
}
