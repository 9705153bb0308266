"""The numeric settings of every method, and their bounds, from the settings' own schemas."""

from workbench.methods.registry import method_named, method_names


def settings_classes():
    return {m: method_named(m).settings for m in method_names()}


def numeric(settings):
    """For each setting that holds numbers: how many to give, and the schema of one."""
    found = {}
    for name, schema in settings.model_json_schema()["properties"].items():
        for form in schema.get("anyOf", [schema]):
            items = form.get("prefixItems") or [form.get("items") or form]
            if items[0].get("type") in ("number", "integer") and "enum" not in items[0]:
                found[name] = (2 if form.get("type") == "array" else 1), items[0]
    return found
