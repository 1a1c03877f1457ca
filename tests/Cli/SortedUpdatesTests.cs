using TopologyDsl.Cli;

namespace TopologyDsl.Tests.Cli;

public class SortedUpdatesTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2_000)]
    [InlineData(int.MaxValue)]
    public void Rows_come_back_whole_and_in_order_of_time_however_many_files_they_were_spread_over(int runBytes)
    {
        var layer = LayerView.Of(new PointLayer<long>(new TopologyEngine(Space.Planar), "cars"));
        var random = new Random(1);
        Row[] rows = [.. Enumerable.Range(0, 300).Select(line => RowOf(layer, line, second: random.Next(40)))];
        using var sorted = new SortedUpdates("cars.csv", layer, runBytes);

        Array.ForEach(rows, sorted.Add);
        sorted.Finish();
        List<string> seen = [];
        while (sorted.MoveNext())
            seen.Add(Describe(sorted));

        Assert.Equal(rows.OrderBy(row => row.Update.Time).Select(Describe), seen);
    }

    private static Row RowOf(LayerView layer, int line, int second)
    {
        var update = new Update
        {
            Layer = layer,
            Key = (long)line % 7,
            Time = DateTimeOffset.UnixEpoch.AddSeconds(second),
            Position = (line / 3.0, -line, 0),
        };
        return new("cars.csv", $"line {line}", update);
    }

    private static string Describe(IRecord record) => $"{record.Place} {record.Update.Key} {record.Update.Time:O} {record.Update.Position}";

    private sealed record Row(string Path, string Place, Update Update) : IRecord;
}
