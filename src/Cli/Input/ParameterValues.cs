using System.Globalization;
using System.Text.Json;

namespace TopologyDsl.Cli;

/// <summary>Reads the values of parameters, from <c>--param</c> or from a feed.</summary>
internal static class ParameterValues
{
    /// <exception cref="BadRecordException">There is no such parameter, or it cannot have that value.</exception>
    public static (Parameter Parameter, object Value) Parse(TopologyEngine engine, string name, string text)
    {
        var all = engine.GetParameters();
        var parameter = all.FirstOrDefault(each => each.Name == name)
            ?? throw new BadRecordException(
                $"the rules have no parameter '{name}'; they have {(all.Count == 0 ? "none" : string.Join(", ", all))}"
            );
        var invariant = CultureInfo.InvariantCulture;
        object? value = parameter.Type switch
        {
            FieldType.Number => double.TryParse(text, NumberStyles.Float, invariant, out double number) ? number : null,
            FieldType.Integer => long.TryParse(text, invariant, out long whole) ? whole : null,
            FieldType.Bool => bool.TryParse(text, out bool truth) ? truth : null,
            FieldType.Time => text is [_, _, _, _, '-', ..]
            && DateTimeOffset.TryParse(text, invariant, DateTimeStyles.AssumeUniversal, out var time)
                ? time
                : null,
            FieldType.TextList => ListText.Split(text),
            FieldType.IntegerList => Integers(text),
            _ => text,
        };
        if (value is null)
        {
            throw new BadRecordException(
                $"the parameter '{name}' is {TypeName(parameter.Type)}, and cannot be {Cell.OfText(text).Quoted()}"
            );
        }

        return parameter.FaultOf(value) is { } fault
            ? throw new BadRecordException($"the parameter '{name}' is refused: {fault.TrimEnd('.')}")
            : (parameter, value);
    }

    public static (Parameter Parameter, object Value)[] Parse(TopologyEngine engine, JsonElement json) =>
        json.ValueKind == JsonValueKind.Object
            ?
            [
                .. json.EnumerateObject()
                    .Select(member =>
                        Parse(
                            engine,
                            member.Name,
                            member.Value.IsPresent()
                                ? member.Value.ToString()
                                : throw new BadRecordException($"the parameter '{member.Name}' cannot be null")
                        )
                    ),
            ]
            : throw new BadRecordException("its \"params\" are not an object");

    /// <returns>Null unless all members are whole numbers.</returns>
    public static long[]? Integers(string text) =>
        ListText.Split(text) is var members
        && Array.TrueForAll(members, member => long.TryParse(member, CultureInfo.InvariantCulture, out _))
            ? Array.ConvertAll(members, member => long.Parse(member, CultureInfo.InvariantCulture))
            : null;

    /// <summary>As the language writes it.</summary>
    public static string TypeName(FieldType type) => type.ToString().ToLowerInvariant().Replace("list", "[]");
}
