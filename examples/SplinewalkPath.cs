// Reads Splinewalk JSON, and gives position, forward and up by distance.
//
// It uses no Unity type. It is compiled with Mono and compared with Splinewalk's own maths, but it
// has not run in Unity itself. There, export with Unity's axes, and then:
//
//     var path = SplinewalkPath.Read(textAsset.text)[0];
//     var pose = path.At(speed * Time.time);
//     transform.SetPositionAndRotation(V(pose.Position), Quaternion.LookRotation(V(pose.Forward), V(pose.Up)));
//
//     static Vector3 V(SplinewalkPath.Vec v) => new Vector3((float)v.X, (float)v.Y, (float)v.Z);

using System;
using System.Collections.Generic;
using System.Globalization;
using System.Linq;
using System.Text.RegularExpressions;
using Entry = System.Collections.Generic.Dictionary<string, object>;

public sealed class SplinewalkPath
{
    public struct Vec
    {
        public double X, Y, Z;
        public Vec(double x, double y, double z) { X = x; Y = y; Z = z; }
        public static Vec operator +(Vec a, Vec b) => new Vec(a.X + b.X, a.Y + b.Y, a.Z + b.Z);
        public static Vec operator -(Vec a, Vec b) => a + b * -1;
        public static Vec operator *(Vec a, double k) => new Vec(a.X * k, a.Y * k, a.Z * k);
        public double Dot(Vec b) => X * b.X + Y * b.Y + Z * b.Z;
        public double Length => Math.Sqrt(Dot(this));
        public Vec Unit => Length > 0 ? this * (1 / Length) : this;
    }

    public struct Pose { public Vec Position, Forward, Up; }

    public readonly string Name;
    public readonly bool Loop;
    public double Length => distances[distances.Length - 1];

    // Each curve is measured in this many pieces, by Gauss's rule with three points.
    const int Pieces = 64;
    readonly Vec[][] points, ups;
    readonly double[] distances;

    public static SplinewalkPath[] Read(string json)
    {
        var token = Regex.Match(json, @"""(?:[^""\\]|\\.)*""|[\[\]{}]|[-+.\w]+");
        if (!(Parse(ref token) is Entry file) || !file.ContainsKey("splines"))
            throw new FormatException("This is not Splinewalk JSON");
        return Entries(file["splines"]).Select(entry => new SplinewalkPath(entry)).ToArray();
    }

    /// <summary>The distance goes round a loop, and stops at the ends of an open path.</summary>
    public Pose At(double distance)
    {
        if (Loop && Length > 0) distance -= Math.Floor(distance / Length) * Length;
        distance = Math.Max(0, Math.Min(distance, Length * (1 - 1e-15)));
        int piece = 0;
        for (int step = 1 << 30; step > 0; step /= 2)
            if (step < distances.Length - 1 - piece && distances[piece + step] <= distance) piece += step;

        int curve = piece / Pieces;
        double start = (double)(piece % Pieces) / Pieces, low = start, high = start + 1.0 / Pieces;
        for (int halving = 0; halving < 30; halving++)
        {
            double middle = (low + high) / 2;
            if (distances[piece] + Measure(curve, start, middle) < distance) low = middle; else high = middle;
        }

        double u = (low + high) / 2, v = 1 - u, along = u * (ups[curve].Length - 1);
        Vec[] p = points[curve];
        Vec forward = Velocity(curve, u).Unit;
        Vec up = ups[curve][(int)along] * (1 - along % 1) + ups[curve][(int)along + 1] * (along % 1);
        return new Pose
        {
            Position = p[0] * (v * v * v) + p[1] * (3 * v * v * u) + p[2] * (3 * v * u * u) + p[3] * (u * u * u),
            Forward = forward,
            Up = (up - forward * up.Dot(forward)).Unit,
        };
    }

    SplinewalkPath(Entry spline)
    {
        Name = (string)spline["name"];
        Loop = (bool)spline["loop"];
        Entry[] curves = Entries(spline["curves"]).ToArray();
        points = curves.Select(c => new[] { "p0", "p1", "p2", "p3" }.Select(key => ToVec(c[key])).ToArray()).ToArray();
        // Version 1 has only the up vector at each curve's start.
        ups = curves.Select((c, i) => c.ContainsKey("ups")
            ? Entries(c["ups"]).Select(ToVec).ToArray()
            : new[] { ToVec(c["up"]), ToVec(curves[i + 1 < curves.Length ? i + 1 : Loop ? 0 : i]["up"]) }).ToArray();
        distances = new double[curves.Length * Pieces + 1];
        for (int piece = 0; piece < curves.Length * Pieces; piece++)
        {
            double start = (double)(piece % Pieces) / Pieces;
            distances[piece + 1] = distances[piece] + Measure(piece / Pieces, start, start + 1.0 / Pieces);
        }
    }

    Vec Velocity(int curve, double u)
    {
        Vec[] p = points[curve];
        return (p[1] - p[0]) * (3 * (1 - u) * (1 - u)) + (p[2] - p[1]) * (6 * u * (1 - u)) + (p[3] - p[2]) * (3 * u * u);
    }

    double Measure(int curve, double from, double to)
    {
        double middle = (from + to) / 2, reach = (to - from) * Math.Sqrt(0.15);
        double outer = Velocity(curve, middle - reach).Length + Velocity(curve, middle + reach).Length;
        return (to - from) * (5 * outer + 8 * Velocity(curve, middle).Length) / 18;
    }

    static IEnumerable<Entry> Entries(object list) => ((List<object>)list).Cast<Entry>();

    static Vec ToVec(object value)
    {
        var entry = (Entry)value;
        return new Vec((double)entry["x"], (double)entry["y"], (double)entry["z"]);
    }

    static object Parse(ref Match token)
    {
        if (!token.Success) throw new FormatException("The JSON is cut off");
        string text = token.Value;
        token = token.NextMatch();
        if (text[0] == '"') return Regex.Unescape(text.Substring(1, text.Length - 2));
        if (text == "true" || text == "false") return text == "true";
        if (text != "[" && text != "{") return double.Parse(text, CultureInfo.InvariantCulture);

        var items = new List<object>();
        while (token.Value != "]" && token.Value != "}") items.Add(Parse(ref token));
        token = token.NextMatch();
        if (text == "[") return items;
        return Enumerable.Range(0, items.Count / 2).ToDictionary(i => (string)items[2 * i], i => items[2 * i + 1]);
    }
}
