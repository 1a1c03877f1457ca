namespace TopologyDsl.Cli;

/// <summary>Where a record is in its file. Most are never named in a message, so the text is made only on demand.</summary>
/// <param name="Unit">Such as "line"; null for no place.</param>
/// <param name="Number">Counted from 1; 0 if the unit says it all.</param>
internal readonly record struct RecordPlace(string? Unit, long Number = 0)
{
    public override string ToString() => Number == 0 ? Unit ?? "" : $"{Unit} {Number}";
}
