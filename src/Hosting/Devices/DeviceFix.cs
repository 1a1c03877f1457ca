namespace TopologyDsl.Hosting;

/// <summary>What a tracker app has reported, in metres, seconds, degrees and percent. Whatever it does not know is null.</summary>
/// <param name="Id">The device.</param>
/// <param name="Time">Null for now.</param>
internal sealed record DeviceFix(string Id, DateTimeOffset? Time)
{
    /// <summary>Null for a heartbeat, after which the last place stands.</summary>
    public (double Longitude, double Latitude)? Place { get; init; }

    public double? Speed { get; init; }

    public double? Heading { get; init; }

    public double? Accuracy { get; init; }

    public double? Altitude { get; init; }

    public double? Battery { get; init; }

    /// <summary>
    /// What a fix does not know is missing from then on. A heartbeat, or a field that cannot be missing, keeps the last value.
    /// </summary>
    public Edit ToEdit(LayerSchema layer)
    {
        var edit = new Edit(layer) { Key = layer.ParseKey(Id), Time = Time };
        if (Place is var (x, y))
            edit.SetPosition(x, y, Altitude ?? double.NaN);

        for (int i = 0; i < layer.Fields.Count; i++)
        {
            var field = layer.Fields[i];
            if (field.Type is not (FieldType.Number or FieldType.Integer) || !TryGetValue(field.Name, out double? value))
                continue;

            if (value is { } known)
                edit.Fields[i] = field.Type == FieldType.Integer ? (long)Math.Round(known) : (object)known;
            else if (field.IsOptional && Place is not null)
                edit.Fields[i] = null;
        }
        return edit;
    }

    /// <summary>Apps say that they do not know with a negative number.</summary>
    public static double? IfKnown(double? value) => value >= 0 ? value : null;

    /// <summary>Rounded, or 0.81 would come to 81.00000000000001.</summary>
    public static double? PercentOf(double? share) => share >= 0 ? Math.Round(100 * share.Value, 6) : null;

    public static (double, double)? PlaceOf(double? longitude, double? latitude) =>
        (longitude, latitude) switch
        {
            ({ } x, { } y) => (x, y),
            (null, null) => null,
            _ => throw new BadEditException("it has only one of its two coordinates"),
        };

    private bool TryGetValue(string field, out double? value)
    {
        (bool isKnownField, value) = field switch
        {
            "speed" or "Speed" => (true, Speed),
            "heading" or "Heading" => (true, Heading),
            "accuracy" or "Accuracy" => (true, Accuracy),
            "altitude" or "Altitude" => (true, Altitude),
            "battery" or "Battery" => (true, Battery),
            _ => (false, null),
        };
        return isKnownField;
    }
}
