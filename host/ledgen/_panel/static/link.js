// The page's end of the push channel. `hub.py` describes the messages.

const SILENCE_MS = 2000;
const RETRY_MS = 500;

const listeners = new Map();
const latest = new Map();
const waiting = new Map();
let socket = null;
let lastId = 0;
let silence = null;

/** Calls `listener` with the topic's value, now and at each change. "server" is made here. */
export function subscribe(topic, listener, signal) {
  if (!listeners.has(topic)) listeners.set(topic, new Set());
  listeners.get(topic).add(listener);
  signal?.addEventListener("abort", () => listeners.get(topic).delete(listener));
  if (latest.has(topic)) listener(latest.get(topic));
}

/** Resolves to the server's result, or rejects with its words. */
export function ask(name, args = {}) {
  // A server that hangs would carry out a stale request as it wakes. Only darkness is never stale.
  const isHeard = name === "all_off" ? socket.readyState === WebSocket.OPEN : isRunning();
  if (!isHeard) {
    return Promise.reject(new Error("the panel's server is not answering"));
  }
  const id = ++lastId;
  socket.send(JSON.stringify({ id, name, arguments: args }));
  return new Promise((resolve, reject) => waiting.set(id, { resolve, reject }));
}

/** The page's own path holds the token, so a relative URL carries it. */
export function post(path, body) {
  return fetch(path.replace(/^\//, ""), { method: "POST", body });
}

export function connect() {
  const url = new URL("socket", location.href);
  url.protocol = "ws:";
  socket = new WebSocket(url);
  socket.onmessage = (event) => receive(JSON.parse(event.data));
  socket.onclose = () => {
    clearTimeout(silence);
    announce("server", "stopped");
    for (const { reject } of waiting.values()) {
      reject(new Error("the panel's server stopped before it answered"));
    }
    waiting.clear();
    setTimeout(connect, RETRY_MS);
  };
}

function isRunning() {
  return latest.get("server") === "running";
}

function receive(message) {
  if ("moved" in message) {
    location.replace(message.moved + location.hash); // see restart.py
    return;
  }
  clearTimeout(silence);
  silence = setTimeout(() => announce("server", "silent"), SILENCE_MS);
  if (!isRunning()) announce("server", "running");

  if ("topic" in message) announce(message.topic, message.value);
  const asker = waiting.get(message.id);
  waiting.delete(message.id);
  if ("error" in message) asker?.reject(new Error(message.error));
  else asker?.resolve(message.result);
}

function announce(topic, value) {
  latest.set(topic, value);
  for (const listener of listeners.get(topic) ?? []) listener(value);
}
