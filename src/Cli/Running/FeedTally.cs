namespace TopologyDsl.Cli;

/// <summary>What became of the feeds' rows, and what the user can do about those that were not judged as they came.</summary>
internal sealed class FeedTally
{
    private readonly Dictionary<LayerView, long> _offTime = [];

    /// <summary>How many good records there were.</summary>
    public long Played { get; set; }

    public long JudgedEarly { get; set; }

    /// <summary>For a row of a layer that is not tracked, whose evaluation has another time than the row.</summary>
    public void AddOffTime(LayerView layer) => _offTime[layer] = _offTime.GetValueOrDefault(layer) + 1;

    /// <param name="layer">A layer.</param>
    /// <param name="late">How many of its updates this run has dropped as late.</param>
    public IEnumerable<string> WarningsFor(LayerView layer, long late)
    {
        string advice = layer.HoldsPoints ? $"declare '{layer.Name}' as 'tracked'" : "put the rows in order of time";
        if (late > 0)
        {
            yield return $"{Counts.Of(late, "row")} of '{layer.Name}' came after a later one of the same id, "
                + $"and {Were(late)} dropped as late. "
                + $"Give the feed as a file with {layer.Name}=FILE, which is sorted, or "
                + (layer.IsTracked ? "raise the layer's 'reorder'." : $"{advice}{(layer.HoldsPoints ? " with a 'reorder'" : "")}.");
        }
        if (_offTime.GetValueOrDefault(layer) is > 0 and var offTime)
        {
            yield return $"{Counts.Of(offTime, "row")} of '{layer.Name}' {Were(offTime)} judged at the clock's time "
                + "and not at the row's own, "
                + $"so events may carry wrong times or be missed. To give each row its own time, {advice}.";
        }
        if (layer.Layer.Ignored.Ahead is > 0 and var ahead)
        {
            yield return $"{Counts.Of(ahead, "row")} of '{layer.Name}' {Were(ahead)} dated too far ahead, and ignored. "
                + "Check the devices' clocks and time zones, or raise the layer's 'ahead'.";
        }
        if (layer.Layer.Ignored.Incomplete is > 0 and var incomplete)
        {
            yield return $"{Counts.Of(incomplete, "row")} of '{layer.Name}' left out a field that the feature no longer had, "
                + $"and {Were(incomplete)} ignored. Give every field in each row, or declare the field with '?'.";
        }
    }

    public IEnumerable<string> GeneralWarnings()
    {
        if (JudgedEarly > 0)
        {
            yield return $"{Counts.Of(JudgedEarly, "row")} {Were(JudgedEarly)} judged early, because too many were held. "
                + "Shorten 'reorder'.";
        }
    }

    private static string Were(long count) => count == 1 ? "was" : "were";
}
