namespace TopologyDsl.Snapshots;

/// <summary>Fits the ids and field values that one build stored to the declarations of another.</summary>
internal static class SavedValues
{
    public static bool TryConvertKey<TKey>(object saved, out TKey key)
    {
        object? converted = saved switch
        {
            TKey => saved,
            long number when typeof(TKey) == typeof(int) && number == (int)number => (int)number,
            long or Guid when typeof(TKey) == typeof(string) => Convert.ToString(saved, System.Globalization.CultureInfo.InvariantCulture),
            _ => null,
        };
        key = converted is TKey typed ? typed : default!;
        return converted is not null;
    }

    /// <summary>Case is ignored if need be, so that <c>speed</c> in a rule file and <c>Speed</c> in C# are one field.</summary>
    public static int FindColumn(List<Field> saved, Field field, IReadOnlyList<Field> wanted) =>
        saved.FindIndex(old => old.Name == field.Name) is var exact and >= 0
            ? exact
            : saved.FindIndex(old =>
                old.Name.Equals(field.Name, StringComparison.OrdinalIgnoreCase) && wanted.All(other => other.Name != old.Name)
            );

    /// <summary>Only conversions that lose nothing succeed. Otherwise the value is the field's default.</summary>
    public static bool TryConvert(object? saved, Field field, out object? value, bool keepNullText = false)
    {
        value = (saved, field.Type) switch
        {
            (double, FieldType.Number) or (long, FieldType.Integer) or (bool, FieldType.Bool) or (string, FieldType.Text) => saved,
            (DateTimeOffset, FieldType.Time) or (string[], FieldType.TextList) or (long[], FieldType.IntegerList) => saved,
            (string text, FieldType.Time) when DateTimeOffset.TryParseExact(text, "O", null, default, out var time) => time,
            (DateTimeOffset time, FieldType.Text) => time.ToString("O"),
            (long whole, FieldType.Number) when Math.Abs((double)whole) < 9e15 => (double)whole,
            (double number, FieldType.Integer) when double.IsInteger(number) && Math.Abs(number) < 9e15 => (object)(long)number,
            _ => null,
        };
        bool fits = value is not null || (saved is null && (field.IsOptional || (keepNullText && field.Type == FieldType.Text)));
        if (!fits && !field.IsOptional)
        {
            value = field.Type switch
            {
                FieldType.Number => 0.0,
                FieldType.Integer => (object)0L,
                FieldType.Bool => false,
                FieldType.Time => default(DateTimeOffset),
                FieldType.TextList => Array.Empty<string>(),
                FieldType.IntegerList => Array.Empty<long>(),
                _ => "",
            };
        }

        return fits;
    }
}
