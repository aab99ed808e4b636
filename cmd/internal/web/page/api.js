export async function ask(route, body, signal) {
  const options = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  let response;
  try {
    response = await fetch("api/" + route, { ...options, signal });
  } catch (error) {
    throw signal?.aborted ? error : new Error("The workbench cannot reach epi. Is “epi serve” still running?");
  }
  if (!response.ok) {
    throw Object.assign(new Error(await response.text()), { status: response.status });
  }
  return response.json();
}
