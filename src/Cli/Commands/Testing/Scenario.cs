using System.Text;
using System.Text.Json;

namespace TopologyDsl.Cli;

/// <summary>An event, or as much of one as a scenario asks for. What is null may be anything.</summary>
internal sealed record ExpectedEvent(DateTimeOffset? Time, string? Rule, string? Event, string? Source, string? Target, string? Reason)
{
    private static readonly string[] Members = ["time", "rule", "event", "source", "target", "reason"];

    /// <summary>Where the scenario has it; 0 for an event that has happened.</summary>
    public int Line { get; init; }

    public int Precision => new object?[] { Time, Rule, Event, Source, Target, Reason }.Count(member => member is not null);

    /// <exception cref="FormatException">A member is unknown or bad.</exception>
    public static ExpectedEvent From(JsonElement json, int line)
    {
        if (
            line > 0
            && (
                json.ValueKind != JsonValueKind.Object
                || !json.EnumerateObject().Any()
                || json.EnumerateObject().Any(member => !Members.Contains(member.Name) || member.Value.Text() is null)
            )
        )
        {
            throw new FormatException($"\"expect\" takes an object with some of {string.Join(", ", Members)}.");
        }

        string?[] values = Array.ConvertAll(Members, name => json.Member(name).Text());
        var time = values[0] is { } text
            ? Instants.Parse(text) ?? throw new FormatException($"'{text}' is not a time.")
            : (DateTimeOffset?)null;
        return new(time, values[1], values[2], values[3], values[4], values[5]) { Line = line };
    }

    public bool Allows(ExpectedEvent actual) =>
        actual
        == new ExpectedEvent(
            Time ?? actual.Time,
            Rule ?? actual.Rule,
            Event ?? actual.Event,
            Source ?? actual.Source,
            Target ?? actual.Target,
            Reason ?? actual.Reason
        );

    public override string ToString() =>
        string.Join(
            ' ',
            new[] { Time is { } time ? TableColumn.TextOf(time) : null, Rule, Event, Source, Target, Reason }.OfType<string>()
        );
}

/// <summary>A feed of JSON lines, among which lines of the form <c>{"expect": EVENT}</c> say what it should give.</summary>
internal sealed class Scenario
{
    private const int LongestFile = 64 << 20;

    public Scenario(string path)
    {
        using var stream = Files.Open(path);
        if (stream.CanSeek && stream.Length > LongestFile)
            throw new UserException($"{path} is larger than {LongestFile >> 20} MB, the limit for a scenario.");

        using var text = TextInput.Open(stream, encoding: null, onGuess: () => { });
        string[] lines = text.ReadToEnd().Replace("\r\n", "\n").Split('\n', '\r');
        for (int i = 0; i < lines.Length; i++)
        {
            try
            {
                if (
                    !lines[i].Contains("\"expect\"")
                    || Parse(lines[i]).Member("expect") is not { ValueKind: not JsonValueKind.Undefined } expected
                )
                {
                    continue;
                }

                Expected.Add(ExpectedEvent.From(expected, i + 1));
                lines[i] = "";
            }
            catch (Exception fault) when (fault is JsonException or FormatException or InvalidOperationException)
            {
                throw new UserException($"{path}, line {i + 1}: {fault.Message}");
            }
        }
        Feed = Encoding.UTF8.GetBytes(string.Join('\n', lines));
    }

    /// <summary>With the expectations blanked out, so that its lines keep their numbers.</summary>
    public byte[] Feed { get; }

    public List<ExpectedEvent> Expected { get; } = [];

    /// <summary>If every expectation names its rule, other rules are left out. So a new rule breaks no old scenario.</summary>
    /// <returns>A line for each event that is missing or unexpected, in order of time.</returns>
    public string[] Compare(IEnumerable<ExpectedEvent> actual)
    {
        var left = actual
            .Where(each => Expected.Count == 0 || Expected.Exists(expected => (expected.Rule ?? each.Rule) == each.Rule))
            .ToList();
        List<ExpectedEvent> missing = [];
        foreach (var expected in Expected.OrderByDescending(each => each.Precision))
        {
            if (left.FindIndex(expected.Allows) is >= 0 and var index)
                left.RemoveAt(index);
            else
                missing.Add(expected);
        }
        return
        [
            .. missing
                .Concat(left)
                .OrderBy(each => each.Time)
                .Select(each => each.Line > 0 ? $"- missing     {each}  (line {each.Line})" : $"+ unexpected  {each}"),
        ];
    }

    private static JsonElement Parse(string line)
    {
        var reader = new Utf8JsonReader(Encoding.UTF8.GetBytes(line), JsonCursor.Lenient);
        return line.TrimStart().StartsWith("//", StringComparison.Ordinal) ? default : JsonElement.ParseValue(ref reader);
    }
}
