using System.Globalization;
using StormWatch;
using TopologyDsl;

if (args is not ([] or ["--csv"]))
{
    Console.Error.WriteLine("Usage: StormWatch [--csv]");
    return 2;
}

CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
var data = StormData.Load();
var replay = Replay.Run(data);
if (args is [])
{
    new Story(data, replay).Tell();
    return 0;
}

// Within one time and rule, each storm's rows stay together.
var rows = replay.Passages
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

return 0;
