//! A GNS3 project: JSON that lists each node's console, and the servers that run the nodes.

use std::collections::HashMap;

use serde_json::Value;

use super::found::{Draft, Found, tidy};

const THIS_MACHINE: &str = "127.0.0.1";

pub fn read(text: &str, server: Option<&str>, found: &mut Found) -> Result<(), String> {
    let project: Value =
        serde_json::from_str(text).map_err(|fault| format!("it is not valid JSON: {fault}"))?;
    let topology = field(&project, "topology");
    let nodes = field(topology, "nodes")
        .as_array()
        .ok_or("it has no topology.nodes, so it is not a project of GNS3 2 or later")?;

    let computes = field(topology, "computes").as_array().into_iter().flatten();
    let servers: HashMap<String, String> = computes
        .map(|compute| (text_of(compute, "compute_id"), text_of(compute, "host")))
        .collect();

    for (index, node) in nodes.iter().enumerate() {
        let place = format!("node {}", index + 1);
        found.add(
            &place,
            &text_of(node, "name"),
            console(node, &servers, server),
        );
    }
    Ok(())
}

fn console(
    node: &Value,
    servers: &HashMap<String, String>,
    unlisted: Option<&str>,
) -> Result<Draft, String> {
    let (kind, port) = (text_of(node, "console_type"), text_of(node, "console"));
    if port.is_empty() || kind.eq_ignore_ascii_case("none") {
        return Err("it has no console".into());
    }

    // A project lists neither the local server nor the GNS3 VM.
    let compute = text_of(node, "compute_id");
    let is_local = compute.is_empty() || compute.eq_ignore_ascii_case("local");
    let host = match servers.get(&compute).map(String::as_str).or(unlisted) {
        // A server that listens on every address.
        Some("0.0.0.0" | "::") => THIS_MACHINE,
        Some(host) => host,
        None if is_local => THIS_MACHINE,
        None => {
            return Err(format!(
                "the project has no address for its server '{}'; give it with --server",
                tidy(&compute)
            ));
        }
    };

    // Each console has a port of its own, whatever the server's address says.
    let mut draft = Draft::new(&kind, host, "")?;
    draft
        .host
        .address
        .set_port(&port)
        .map_err(|fault| fault.to_string())?;
    Ok(draft)
}

/// Null if there is none.
fn field<'a>(object: &'a Value, key: &str) -> &'a Value {
    let mut fields = object.as_object().into_iter().flatten();
    let found = fields.find(|(name, _)| name.eq_ignore_ascii_case(key));
    found.map_or(&Value::Null, |(_, value)| value)
}

fn text_of(object: &Value, key: &str) -> String {
    match field(object, key) {
        Value::String(text) => text.trim().into(),
        // 5000.0 is written as 5000.
        Value::Number(number) => number.as_f64().unwrap_or_default().to_string(),
        _ => String::new(),
    }
}
