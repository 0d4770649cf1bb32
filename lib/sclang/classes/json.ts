/** Writes a value of sclang as JSON. */
export const JSON_WRITER = String.raw`
NodeScsynthJson {
	*write { |out, value, depth|
		if(depth > 64) { Error("The value is nested too deeply for JSON, or holds itself").throw };
		case
		{ value.isNil } { out << "null" }
		{ value.isKindOf(Boolean) or: { value.isKindOf(Integer) } } { out << value.asString }
		{ value.isKindOf(Float) } { out << if(value.isNaN or: { value.abs == inf }, "null", { value.asStringPrec(17) }) }
		{ value.isKindOf(Dictionary) } {
			this.list(out, "{}", value.keys.as(Array).sort { |a, b| a.asString <= b.asString }) { |key|
				this.string(out, key.asString);
				this.write(out << ":", value.at(key), depth + 1);
			}
		}
		{ value.isKindOf(Association) } { this.write(out, [value.key, value.value], depth) }
		{ value.isKindOf(Collection) and: { value.isString.not } } {
			this.list(out, "[]", value) { |item| this.write(out, item, depth + 1) }
		}
		{ this.string(out, value.asString) }
	}

	*list { |out, brackets, items, write|
		var isFirst = true;
		out.putChar(brackets[0]);
		items.do { |item| if(isFirst.not) { out.putChar($,) }; isFirst = false; write.value(item) };
		out.putChar(brackets[1]);
	}

	*string { |out, text|
		out.putChar($");
		text.do { |char|
			var code = char.ascii;
			if(code.inclusivelyBetween(0, 31) or: { code == 34 } or: { code == 92 }) {
				out << "\\u" << code.asHexString(4)
			} { out.putChar(char) }
		};
		out.putChar($");
	}
}
`;
