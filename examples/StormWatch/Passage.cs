using TopologyDsl;

namespace StormWatch;

/// <summary>A storm entering or leaving a state, or the reach of an airport.</summary>
internal sealed record Passage(DateTimeOffset Time, string Rule, TransitionKind Kind, string Storm, string Place)
{
    /// <summary>In knots, where it is known.</summary>
    public double Wind { get; init; }

    public bool IsOverState => Rule == nameof(Hurricanes.OverState);

    /// <summary>Within one time and rule, each storm's rows stay together.</summary>
    public static void PrintCsv(IEnumerable<Passage> passages)
    {
        var rows = passages
            .OrderBy(passage => passage.Time)
            .ThenBy(passage => !passage.IsOverState)
            .ThenBy(passage => passage.Storm, StringComparer.Ordinal)
            .ThenBy(passage => passage.Kind == TransitionKind.Enter)
            .ThenBy(passage => passage.Place, StringComparer.Ordinal);
        Console.WriteLine("time,rule,event,source,target");
        foreach (var row in rows)
        {
            string pair = row.IsOverState ? $"{row.Place},{row.Storm}" : $"{row.Storm},{row.Place}";
            Console.WriteLine($"{row.Time:yyyy-MM-ddTHH:mm:ssZ},{row.Rule},{(row.Kind == TransitionKind.Enter ? "enter" : "exit")},{pair}");
        }
    }
}
